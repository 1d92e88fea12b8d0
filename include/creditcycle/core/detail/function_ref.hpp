#pragma once

#include <concepts>
#include <memory>
#include <type_traits>
#include <utility>

namespace creditcycle::detail {

/// A borrowed function object, for arguments only: unlike `std::function` it never allocates.
template <class Result, class... Arguments>
class FunctionRef {
 public:
  template <class Function>
    requires(std::is_object_v<Function> && !std::same_as<Function, FunctionRef> &&
             std::is_invocable_r_v<Result, const Function&, Arguments...>)
  FunctionRef(const Function& function)
      : function_(std::addressof(function)),
        call_([](const void* borrowed, Arguments... arguments) -> Result {
          return (*static_cast<const Function*>(borrowed))(std::forward<Arguments>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const {
    return call_(function_, std::forward<Arguments>(arguments)...);
  }

 private:
  const void* function_;
  Result (*call_)(const void*, Arguments...);
};

using RealFunction = FunctionRef<double, double>;

}  // namespace creditcycle::detail
