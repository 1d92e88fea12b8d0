#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace creditcycle::detail {

/// Asks Linux for huge pages under a large array that is about to be filled. Faulting it in 4 KiB
/// at a time costs more than reading a file into it. A refusal changes nothing but the time.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  if (bytes >= 2 * huge_page) {
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(data) % huge_page;
    const std::size_t whole = (bytes - skipped) / huge_page * huge_page;
    (void)::madvise(static_cast<char*>(data) + skipped, whole, MADV_HUGEPAGE);
  }
#endif
}

/// A `std::vector` or a `std::string`.
template <class T>
concept Reservable = requires(T& values) {
  values.reserve(values.size());
  values.data();
};

/// `values.reserve(count)`, for a count that grows with a file.
template <Reservable Values>
void reserve_large(Values& values, std::size_t count) {
  values.reserve(count);
  prefer_huge_pages(values.data(), count * sizeof(*values.data()));
}

}  // namespace creditcycle::detail
