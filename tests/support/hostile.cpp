#include "support/hostile.hpp"

#include <functional>
#include <utility>
#include <vector>

namespace test {
namespace {

using Eigen::MatrixXd;
using Damage = std::function<void(MatrixXd& y, MatrixXd& x)>;

std::vector<std::pair<std::string, Damage>> damages() {
  const auto accumulate = [](MatrixXd& values, double growth) {
    for (cc::Index t = 1; t < values.rows(); ++t) {
      values.row(t) += growth * values.row(t - 1);
    }
  };
  return {
      {"plain", [](MatrixXd&, MatrixXd&) {}},
      {"constant targets", [](MatrixXd& y, MatrixXd&) { y.setConstant(0.1); }},
      {"zero targets", [](MatrixXd& y, MatrixXd&) { y.setZero(); }},
      {"constant drivers", [](MatrixXd&, MatrixXd& x) { x.setConstant(0.1); }},
      {"equal to the drivers",
       [](MatrixXd& y, MatrixXd& x) { x = y.col(0).replicate(1, x.cols()); }},
      {"nearly collinear",
       [](MatrixXd& y, MatrixXd& x) {
         x = y.col(0).replicate(1, x.cols()) + 1e-11 * x;
         y = (y.col(0).replicate(1, y.cols()) + 1e-11 * y).eval();
       }},
      {"huge", [](MatrixXd& y, MatrixXd&) { y *= 1e200; }},
      {"huge drivers", [](MatrixXd&, MatrixXd& x) { x *= 1e200; }},
      {"tiny", [](MatrixXd& y, MatrixXd&) { y *= 1e-200; }},
      {"tiny drivers", [](MatrixXd&, MatrixXd& x) { x *= 1e-200; }},
      {"far from zero", [](MatrixXd& y, MatrixXd&) { y.array() += 1e15; }},
      {"tied",
       [](MatrixXd& y, MatrixXd& x) {
         y = y.array().round();
         x = x.array().round();
       }},
      {"mostly zero", [](MatrixXd& y, MatrixXd&) { y = (y.array() > 1.3).select(y, 0); }},
      {"an outlier", [](MatrixXd& y, MatrixXd&) { y(y.rows() / 2, 0) = 1e9; }},
      {"a last outlier",
       [](MatrixXd& y, MatrixXd& x) {
         y.bottomRows(1) *= 1e6;
         x.bottomRows(1) *= 1e6;
       }},
      {"a line",
       [=](MatrixXd& y, MatrixXd&) {
         y.setOnes();
         accumulate(y, 1);
       }},
      {"explosive", [=](MatrixXd& y, MatrixXd&) { accumulate(y, 1.5); }},
  };
}

cc::Sample<> sample_of(const MatrixXd& y, const MatrixXd& x, bool counts) {
  if (!counts) {
    return {y, x};
  }
  const MatrixXd defaults = (y.array().abs() * 10).round().min(500);
  return cc::Sample<>::from_counts(defaults, MatrixXd::Constant(y.rows(), y.cols(), 500), x);
}

/// Whether the model answered.
bool check_survives(const cc::AnyModel<>& model, const cc::Sample<>& sample, cc::Index horizon) {
  try {
    const cc::AnyFit<> fit = model.fit(sample);
    const cc::Summary summary = fit.summary();
    INFO(summary);
    if (fit.status() == cc::Status::unsound) {
      CHECK(!summary.warnings.empty());
      return true;
    }
    bool finite = std::isfinite(summary.log_likelihood.value_or(0));
    for (const cc::Coefficient& coefficient : summary.coefficients) {
      finite = finite && std::isfinite(coefficient.estimate);
    }
    CHECK((finite || !summary.warnings.empty()));
    const cc::AnyForecast<> forecast = fit.forecast(horizon);
    CHECK(forecast.point().allFinite());
    if (forecast.has_distribution()) {
      CHECK(forecast.quantile(0.05).allFinite());
      CHECK((forecast.quantile(0.95) - forecast.quantile(0.05)).minCoeff() >= 0);
    }
    return true;
  } catch (const cc::InputError& error) {
    CHECK(std::string(error.what()).find(": ") != std::string::npos);
    return false;
  }
}

}  // namespace

void check_hostile(const cc::AnyModel<>& model, const HostileOptions& options) {
  int answered = 0;
  for (int seed = 1; seed <= options.seeds; ++seed) {
    const MatrixXd targets = noise(options.rows, options.targets, seed);
    const MatrixXd drivers = noise(options.rows, options.drivers, 100 + seed);
    for (const auto& [name, damage] : damages()) {
      INFO(name << ", seed " << seed);
      MatrixXd y = targets;
      MatrixXd x = drivers;
      damage(y, x);
      answered += check_survives(model, sample_of(y, x, options.counts), options.horizon) ? 1 : 0;
    }
    for (const cc::Index rows : {0, 1, 2, 3, 4, 5, 6, 8, 11, 15}) {
      INFO(rows << " rows, seed " << seed);
      check_survives(model, sample_of(targets, drivers, options.counts).rows(0, rows),
                     options.horizon);
    }
  }
  // Refusing everything would prove nothing.
  CHECK(answered >= 4 * options.seeds);
}

}  // namespace test
