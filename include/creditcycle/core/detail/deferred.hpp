#pragma once

#include <concepts>

namespace creditcycle::detail {

/// Makes a function a template, so that it is compiled only where it is used, or just once.
template <class T>
concept Deferred = std::same_as<T, void>;

}  // namespace creditcycle::detail
