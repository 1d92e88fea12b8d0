#pragma once

#include <atomic>
#include <concepts>
#include <mutex>
#include <optional>

namespace creditcycle::detail {

/// A value that is worked out when it is first needed, by whichever thread comes first. Most
/// forecasts are asked only for their mean, which is far cheaper than their distribution.
template <std::move_constructible Value>
class Lazy {
 public:
  template <std::invocable Make>
  const Value& get(const Make& make) const {
    if (!ready_.load(std::memory_order_acquire)) {
      const std::scoped_lock lock(mutex_);
      if (!value_) {
        value_.emplace(make());
        ready_.store(true, std::memory_order_release);
      }
    }
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::atomic<bool> ready_ = false;
  mutable std::optional<Value> value_;
};

}  // namespace creditcycle::detail
