// The data and the regressors over all rows: Zahl's chapter 3, and appendices 8.3 and 8.5.
#include <creditcycle/cointegration/adf.hpp>

#include "models.hpp"
#include "study.hpp"
#include "support/descriptives.hpp"

#include <algorithm>

namespace spreads {
namespace {

/// With three components, or as many as a model uses if that is more.
Curve describe_curve(const std::string& name, const Names& series,
                     cc::Index Specification::* factors, const Data& data) {
  cc::Index count = std::min<cc::Index>(std::ssize(series), 3);
  for (const Specification& specification : specifications()) {
    if (specification.can_run(data.drivers)) {
      count = std::max(count, specification.*factors);
    }
  }
  const cc::Sample<> sample = data.frame.sample({.targets = data.spreads, .drivers = series});
  const auto fit = cc::Pca{.components = count, .prefix = name}.fit(sample);
  Curve curve{name, series, example::Values(fit.explained_ratio()).numbers()};
  for (cc::Index k = 0; k < fit.components(); ++k) {
    curve.loadings.push_back(example::Values(fit.loadings().col(k)).numbers());
  }
  curve.scores = example::columns_of(fit.transform(sample).driver_names(), fit.scores());
  return curve;
}

}  // namespace

void describe_series(const Data& data, Findings& findings) {
  findings.levels =
      example::columns_of(data.levels.names(), data.levels.matrix(data.levels.names()));
  if (data.drivers.credit.size() >= 2) {
    findings.curves.push_back(
        describe_curve("CS", data.drivers.credit, &Specification::credit_factors, data));
  }
  if (data.drivers.risk_free.size() >= 3) {
    findings.curves.push_back(
        describe_curve("RF", data.drivers.risk_free, &Specification::risk_free_factors, data));
  }
  for (const Curve& curve : findings.curves) {
    findings.regressors.insert(findings.regressors.end(), curve.scores.begin(), curve.scores.end());
  }
  for (const std::string& name : data.drivers.macro) {
    findings.regressors.push_back({name, data.frame[name]});
  }
  for (const example::Series& regressor : findings.regressors) {
    try {
      const cc::UnitRootTest test = cc::adf(regressor.values.numbers());
      findings.unit_roots.push_back(
          {regressor.name, test.lags, test.statistic, test.critical.five_percent, test.p_value});
    } catch (const cc::InputError& error) {
      findings.warnings.push_back(regressor.name + " has no ADF test: " + error.what());
    }
  }
}

}  // namespace spreads
