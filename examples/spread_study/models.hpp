#pragma once

#include <creditcycle/compose/direct.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/data/frame.hpp>
#include <creditcycle/evaluate/backtest.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/quantile/regression.hpp>

#include "data.hpp"
#include "settings.hpp"

#include <string>
#include <vector>

// The models of Zahl (2022), section 5.2, and their backtest.
namespace spreads {

/// A quantile regression on the factors of two curves and on further drivers.
struct Specification {
  std::string name;
  cc::Index credit_factors = 0;
  cc::Index risk_free_factors = 0;
  /// The further drivers, for a model that has some.
  Names Drivers::* others = nullptr;

  [[nodiscard]] bool is_historical() const { return credit_factors == 0; }

  [[nodiscard]] bool can_run(const Drivers& drivers) const {
    return credit_factors <= std::ssize(drivers.credit) &&
           risk_free_factors <= std::ssize(drivers.risk_free) &&
           (others == nullptr || !(drivers.*others).empty());
  }
};

/// The benchmark comes last.
inline std::vector<Specification> specifications() {
  return {{"2xCS", 2},
          {"3xCS", 3},
          {"2xCS+3xRF", 2, 3},
          {"3xCS+4xRF", 3, 4},
          {"2xCS+Macro", 2, 0, &Drivers::macro},
          {"2xCS+Fed", 2, 0, &Drivers::fed},
          {"Historical"}};
}

/// One specification on the data. All spreads are targets of one sample, so each window finds its
/// factors once.
class SpreadModel {
 public:
  SpreadModel(const Specification& specification, const Data& data, const Settings& settings)
      : specification_(specification),
        settings_(settings),
        sample_(data.frame.sample({.targets = data.spreads, .drivers = drivers_of(data.drivers)})),
        credit_{.components = specification.credit_factors,
                .drivers = data.drivers.credit,
                .prefix = "CS"},
        risk_free_{.components = specification.risk_free_factors,
                   .drivers = data.drivers.risk_free,
                   .prefix = "RF"} {}

  [[nodiscard]] cc::BacktestResult backtest(const cc::Executor& executor,
                                            const cc::Progress& progress = {}) const {
    const cc::BacktestOptions options{.window = cc::rolling(settings_.window),
                                      .horizon = settings_.horizons.back(),
                                      .quantiles = settings_.levels,
                                      .executor = executor,
                                      .progress = progress};
    if (specification_.is_historical()) {
      return cc::backtest(historical, sample_, options);
    }
    if (settings_.whole_sample_factors) {
      return cc::backtest(regression(), with_factors(sample_), options);
    }
    if (specification_.risk_free_factors == 0) {
      return cc::backtest(credit_ | regression(), sample_, options);
    }
    return cc::backtest(credit_ | (risk_free_ | regression()), sample_, options);
  }

  /// From the last window, beyond the data.
  [[nodiscard]] cc::DistributionForecast<> forecast() const {
    const cc::Sample<> window = sample_.rows(sample_.size() - settings_.window, settings_.window);
    const cc::Index horizon = settings_.horizons.back();
    return specification_.is_historical()
               ? historical.fit(window).forecast(horizon)
               : regression().fit(with_factors(window)).forecast(horizon);
  }

  /// The regression of one spread on all rows, at the first horizon.
  [[nodiscard]] cc::Summary in_sample(cc::Index spread) const {
    const auto fit = regression().fit(with_factors(sample_).target(spread));
    return fit.step(settings_.horizons.front()).summary();
  }

 private:
  static constexpr cc::HistoricalSimulation historical{.changes = true};

  [[nodiscard]] Names drivers_of(const Drivers& drivers) const {
    Names names = specification_.others != nullptr ? drivers.*specification_.others : Names{};
    if (specification_.credit_factors > 0) {
      names.insert(names.end(), drivers.credit.begin(), drivers.credit.end());
    }
    if (specification_.risk_free_factors > 0) {
      names.insert(names.end(), drivers.risk_free.begin(), drivers.risk_free.end());
    }
    return names;
  }

  [[nodiscard]] cc::Direct<cc::QuantileRegression> regression() const {
    // Errors beyond one step overlap, which only the block bootstrap allows for.
    const auto errors = settings_.horizons.front() == 1 ? cc::QuantileErrors::nid
                                                        : cc::QuantileErrors::block_bootstrap;
    return cc::direct(
        cc::QuantileRegression{
            .quantiles = settings_.levels, .errors = errors, .draws = 200, .seed = settings_.seed},
        {.horizon = settings_.horizons.back(), .changes = true});
  }

  [[nodiscard]] cc::Sample<> with_factors(const cc::Sample<>& rows) const {
    const cc::Sample<> first = credit_.fit(rows).transform(rows);
    return specification_.risk_free_factors == 0 ? first : risk_free_.fit(first).transform(first);
  }

  Specification specification_;
  Settings settings_;
  cc::Sample<> sample_;
  cc::Pca credit_;
  cc::Pca risk_free_;
};

}  // namespace spreads
