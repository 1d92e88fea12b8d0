#pragma once

#include <creditcycle/core/layout.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/quantile/detail/report.hpp>

#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::quantile {

template <Real T>
Record line_record(const Result<T>& result, Index target, Index level) {
  const Vertex<T>& fit = result.fit(target, level);
  Record line = Record::fields()
                    .set("coefficients", Record::named(result.names(), fit.coefficients))
                    .set("coefficient_covariance", covariance_of(result, target, level).covariance)
                    .set("objective", fit.objective)
                    .set("pseudo_r_squared", pseudo_r_squared(result, target, level));
  if (!result.line_errors.empty()) {
    line.set("bootstrap_covariance", result.line_errors[(target * result.level_count()) + level]);
  }
  return line;
}

template <Real T>
Record fit_record(const Result<T>& result, const Layout& layout, const Vector<T>& last_drivers) {
  Record lines = Record::list();
  for (Index target = 0; target < result.sample.target_count(); ++target) {
    Record levels = Record::list();
    for (Index k = 0; k < result.level_count(); ++k) {
      levels.add(line_record(result, target, k));
    }
    lines.add(std::move(levels));
  }
  return Record::of_type("quantile_regression")
      .set("options", Record::fields()
                          .set("quantiles", result.levels)
                          .set("intercept", result.intercept)
                          .set("errors", to_string(result.errors.errors))
                          .set("draws", result.errors.draws)
                          .set("block_length", result.errors.block_length)
                          .set("seed", result.errors.seed)
                          .set("parameter_uncertainty", result.parameter_uncertainty))
      .set("layout", layout)
      .set("lines", std::move(lines))
      .set("dropped", result.fits.front().dropped)
      .set("bootstrap_centre", result.line_errors.empty() ? Record() : Record(result.centre))
      .set("last_drivers", last_drivers)
      .set("summary", summarize(result));
}

template <Real T>
void read_line(const RecordView& line, bool bootstrapped, Result<T>& result) {
  constexpr auto any = RecordView::Values::any;
  const Index size = result.columns();
  Vertex<T>& fit = result.fits.emplace_back();
  fit.coefficients = line["coefficients"].named_values(size);
  fit.objective = line["objective"].number(any);
  fit.optimal = result.stored->summary.status == Status::converged;
  const auto covariance = [&](const char* name, RecordView::Values values) {
    const Matrix<T> matrix = line[name].matrix(size, size, values);
    line[name].require(!(matrix.diagonal().array() < 0).any(), "must have no negative variance");
    return matrix;
  };
  result.stored->covariances.push_back(covariance("coefficient_covariance", any));
  result.stored->pseudo_r_squared.push_back(line["pseudo_r_squared"].number(any));
  if (bootstrapped) {
    result.line_errors.push_back(covariance("bootstrap_covariance", RecordView::Values::finite));
  }
}

template <Real T>
Result<T> read_result(const RecordView& record, const Layout& layout) {
  const RecordView options = record["options"];
  const Vector<T> levels = options["quantiles"].vector();
  Result<T> result{.sample = layout.columns(),
                   .levels = {levels.begin(), levels.end()},
                   .intercept = options["intercept"].boolean(),
                   .errors = {.errors = options["errors"].choice<QuantileErrors>(error_names),
                              .draws = options["draws"].integer(2, Limits::draws),
                              .block_length = options["block_length"].integer(0),
                              .seed = options["seed"].bits()},
                   .parameter_uncertainty = options["parameter_uncertainty"].boolean(),
                   .stored = Stored<T>{.summary = record["summary"].summary()}};
  check_model(Check("load"), result);
  const bool bootstrapped = !record["bootstrap_centre"].is_null();
  if (bootstrapped) {
    result.centre = record["bootstrap_centre"].vector(layout.driver_count());
  }
  for (const RecordView& target : record["lines"].items(layout.target_count())) {
    for (const RecordView& line : target.items(result.level_count())) {
      read_line(line, bootstrapped, result);
    }
  }
  for (const RecordView& column : record["dropped"].items()) {
    result.fits.front().dropped.push_back(column.integer(0, result.columns() - 1));
  }
  return result;
}

CREDITCYCLE_INSTANCE(Record fit_record(const Result<double>&, const Layout&,
                                       const Vector<double>&));
CREDITCYCLE_INSTANCE(Result<double> read_result<double>(const RecordView&, const Layout&));

}  // namespace creditcycle::detail::quantile
