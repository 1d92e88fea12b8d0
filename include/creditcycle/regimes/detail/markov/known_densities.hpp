// The stored form of the library's regime densities.
#pragma once

#include <creditcycle/core/record_view.hpp>
#include <creditcycle/regimes/binomial_defaults.hpp>
#include <creditcycle/regimes/detail/markov/density.hpp>
#include <creditcycle/regimes/student_t.hpp>

#include <concepts>
#include <memory>
#include <string>

namespace creditcycle::detail::markov {

template <RegimeDensity D>
Record density_record([[maybe_unused]] const D& density) {
  if constexpr (std::same_as<D, StudentT>) {
    return Record::fields().set("name", "student_t").set("degrees", density.degrees);
  } else if constexpr (std::same_as<D, BinomialDefaults>) {
    return Record::fields().set("name", "binomial_defaults");
  } else {
    return {};
  }
}

/// Null for the normal density. `columns` is a sample without rows.
template <Real T>
std::shared_ptr<const Density> read_density(const RecordView& record, const Sample<T>& columns) {
  const std::string name = record["name"].text();
  if (name == "student_t") {
    const StudentT density{record["degrees"].integer(0)};
    density.check(columns);
    return erase_density(density, density_record(density));
  }
  if (name == "binomial_defaults") {
    return erase_density(BinomialDefaults{}, density_record(BinomialDefaults{}));
  }
  record["name"].require(name == "normal", "must be 'normal', 'student_t' or 'binomial_defaults'");
  return nullptr;
}

}  // namespace creditcycle::detail::markov
