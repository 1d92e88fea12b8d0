#pragma once

#include <creditcycle/compose/composite.hpp>

#include "support/test.hpp"

// What a user writes, after the manual.
namespace user {

/// Extends each target's average change. It takes no scenario, and gives only a point.
struct Drift {
  struct Fit {
    Eigen::RowVectorXd last;
    Eigen::RowVectorXd step;

    [[nodiscard]] cc::PointForecast<> forecast(cc::Index horizon) const {
      Eigen::MatrixXd point(horizon, last.size());
      for (cc::Index t = 0; t < horizon; ++t) {
        point.row(t) = last + (step * static_cast<double>(t + 1));
      }
      return cc::PointForecast<>(point);
    }
    static cc::Summary summary() { return {.title = "Drift"}; }
  };

  static Fit fit(const cc::Sample<>& rows) {
    const Eigen::RowVectorXd last = rows.targets().bottomRows(1);
    return {last, (last - rows.targets().row(0)) / static_cast<double>(rows.size() - 1)};
  }
};

/// Multiplies a model's forecasts by a factor.
struct Overlay {
  cc::AnyModel<> model;
  double factor = 1;

  struct Fit : cc::Composite<Fit> {
    double factor;

    [[nodiscard]] cc::AnyForecast<> predict(const cc::Future<>& future) const {
      return part().predict(future).scaled(factor);
    }
    [[nodiscard]] cc::Paths<> draw(const cc::Future<>& future,
                                   const cc::SimulationOptions& options) const {
      return part().draw(future, options).transformed([&](double y) { return factor * y; });
    }
    [[nodiscard]] cc::Record to_record() const { return record("overlay").set("factor", factor); }
    static Fit from_record(const cc::RecordView& record) {
      return {{record, "overlay"}, record["factor"].number(1e-6, 1e6)};
    }
  };

  [[nodiscard]] Fit fit(const cc::Sample<>& sample) const {
    return {{model.fit(sample), sample}, factor};
  }
};

/// The rows with their drivers in the opposite order.
inline cc::Sample<> reversed(const cc::Sample<>& rows) {
  return rows.with_drivers(rows.drivers().rowwise().reverse(),
                           {rows.driver_names().rbegin(), rows.driver_names().rend()});
}

}  // namespace user
