// What every regime model's fit promises of names, periods and records.
#pragma once

#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/layout.hpp>

#include "support/test.hpp"

#include <string>
#include <vector>

namespace regime_test {

/// `sample` is dated, and has two named drivers.
template <cc::Model M>
void check_names(const M& model, const cc::Sample<>& sample) {
  const cc::Index kept = sample.size() - 2;
  const auto fit = model.fit(sample.rows(0, kept));
  const cc::Sample<> rows = sample.rows(kept, 2);
  const std::vector<std::string> names{sample.driver_names()[1], sample.driver_names()[0]};
  const Eigen::MatrixXd swapped = rows.drivers().rowwise().reverse();
  const auto forecast = fit.forecast({.drivers = swapped, .driver_names = names});
  CHECK_NEAR(forecast.point(), 0, fit.forecast({.drivers = rows.drivers()}).point());
  CHECK(forecast.periods() == rows.periods());
  CHECK(forecast.target_names() == sample.target_names());
  CHECK_NEAR(fit.simulate({.drivers = swapped, .driver_names = names}, {.paths = 5}).values(), 0,
             fit.simulate({.drivers = rows.drivers()}, {.paths = 5}).values());
  const auto later = fit.update(rows.with_drivers(swapped, names));
  CHECK_NEAR(later.forecast(2).point(), 0, fit.update(rows).forecast(2).point());
  CHECK(later.simulate(1, {.paths = 1}).periods()[0] == rows.period(1) + 1);
  CHECK(later.log_likelihood() == fit.log_likelihood());
  CHECK_REFUSED("which follows", later.update(rows));
  CHECK_REFUSED("the fit needs", fit.forecast({.drivers = swapped, .driver_names = {"a", "b"}}));
}

/// Copies of `record` with one value, or one whole list or set of fields, replaced by `value`.
inline std::vector<cc::Record> spoiled(const cc::Record& record, const cc::Record& value) {
  std::vector<cc::Record> copies{value};
  const bool list = record.kind() == cc::Record::Kind::list;
  for (std::size_t i = 0; i < record.items().size() && (!list || i == 0); ++i) {
    if (!list && record.names()[i] == "summary") {
      continue;
    }
    for (const cc::Record& part : spoiled(record.items()[i], value)) {
      cc::Record& copy = copies.emplace_back(list ? cc::Record::list().add(part) : record);
      for (std::size_t j = 1; list && j < record.items().size(); ++j) {
        copy.add(record.items()[j]);
      }
      if (!list) {
        copy.set(record.names()[i], part);
      }
    }
  }
  return copies;
}

template <cc::Model M>
void check_record(const M& model, const cc::Sample<>& sample) {
  using Fit = cc::FitOf<M>;
  const cc::Index kept = sample.size() - 2;
  const Fit fit = model.fit(sample.rows(0, kept)).update(sample.rows(kept, 1));
  const cc::Record record = fit.to_record();
  const Fit loaded = Fit::from_record(record);
  CHECK(loaded.to_record() == record);
  CHECK(cc::Record(loaded.summary()) == cc::Record(fit.summary()));
  CHECK(loaded.log_likelihood() == fit.log_likelihood());
  CHECK(cc::Record(loaded.standard_errors()) == cc::Record(fit.standard_errors()));
  CHECK_NEAR(loaded.forecast(3).quantile(0.9), 0, fit.forecast(3).quantile(0.9));
  CHECK_NEAR(loaded.simulate(3, {.paths = 9}).values(), 0, fit.simulate(3, {.paths = 9}).values());
  const cc::Sample<> last = sample.rows(kept + 1, 1);
  CHECK(loaded.update(last).to_record() == fit.update(last).to_record());
  CHECK_REFUSED("a loaded fit", loaded.residuals());
}

/// An edited record is refused, or gives finite forecasts or refuses those.
template <cc::Storable Fit>
void check_edits(const Fit& fit) {
  int refused = 0;
  for (const cc::Record& value :
       {cc::Record(-1), cc::Record(0), cc::Record(7), cc::Record(1e308), cc::Record::list()}) {
    for (const cc::Record& record : spoiled(fit.to_record(), value)) {
      try {
        const Fit loaded = Fit::from_record(record);
        const bool finite = loaded.simulate(3, {.paths = 2}).values().allFinite() &&
                            !loaded.forecast(3).point().hasNaN();
        CHECK(finite);
      } catch (const cc::InputError&) {
        ++refused;
      }
    }
  }
  CHECK(refused > 50);
}

}  // namespace regime_test
