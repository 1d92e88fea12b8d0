#pragma once

#include <creditcycle/compose/any_model.hpp>

#include "options.hpp"

#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <utility>

namespace pd {

/// A model whose copies fit each window of one segment once between them, so that a family and the
/// average that holds it do not both pay for it. A window is known by its periods alone. No fit
/// starts from an earlier one, so it does not matter which copy comes first.
struct SharedFits {
  struct Kept {
    std::mutex mutex;
    std::map<std::pair<std::chrono::year_month_day, cc::Index>, cc::AnyFit<>> fits;
  };

  cc::AnyModel<> model;
  std::shared_ptr<Kept> kept = std::make_shared<Kept>();

  [[nodiscard]] cc::AnyFit<> fit(const cc::Sample<>& sample) const {
    const std::pair window(sample.period(0).first_day(), sample.size());
    std::unique_lock lock(kept->mutex);
    if (const auto found = kept->fits.find(window); found != kept->fits.end()) {
      return found->second;
    }
    // Two threads had better both fit a window than take turns at every one.
    lock.unlock();
    cc::AnyFit<> made = model.fit(sample);
    lock.lock();
    kept->fits.emplace(window, made);
    return made;
  }
};

}  // namespace pd
