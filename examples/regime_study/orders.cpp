// The choice of the number of regimes and of lags: Verspeek's Tables 5 and 6.
#include <creditcycle/linear/autoregression.hpp>

#include "models.hpp"

#include <algorithm>
#include <functional>

namespace regime_study {
namespace {

constexpr Index most_regimes = 3;
constexpr Index usual_most_lags = 4;

/// The fits of 1 to `most` regimes or lags. One that throws is unsound, and says why.
std::vector<cc::Summary> fits_up_to(Index most, const std::function<cc::Summary(Index)>& fit) {
  std::vector<cc::Summary> fits;
  for (Index order = 1; order <= most; ++order) {
    try {
      fits.push_back(fit(order));
    } catch (const cc::InputError& error) {
      fits.push_back({.status = cc::Status::unsound, .warnings = {error.what()}});
    }
  }
  return fits;
}

/// The place of the sound fit with the least criterion, if there is one.
std::optional<std::size_t> least(const std::vector<cc::Summary>& fits,
                                 std::optional<double> (cc::Summary::*criterion)() const) {
  std::optional<std::size_t> best;
  for (std::size_t i = 0; i < fits.size(); ++i) {
    if (fits[i].status != cc::Status::unsound &&
        (!best || (fits[i].*criterion)() < (fits[*best].*criterion)())) {
      best = i;
    }
  }
  return best;
}

void add_rows(example::Table& table, const std::string& rating, const std::string& choice,
              const std::vector<cc::Summary>& fits) {
  const auto shown = [](std::optional<double> value) {
    return example::fixed(value.value_or(cc::missing<>), 1);
  };
  for (std::size_t i = 0; i < fits.size(); ++i) {
    const cc::Summary& fit = fits[i];
    std::string choosers = least(fits, &cc::Summary::aic) == i ? "AIC" : "";
    if (least(fits, &cc::Summary::bic) == i) {
      choosers += choosers.empty() ? "BIC" : " BIC";
    }
    const bool explained = fit.status == cc::Status::unsound && !fit.warnings.empty();
    table.add({rating, choice, i + 1, fit.observations, shown(fit.log_likelihood), shown(fit.aic()),
               shown(fit.bic()), choosers,
               std::string(to_string(fit.status)) + (explained ? ": " + fit.warnings[0] : "")},
              choosers.empty() ? example::Tone::plain : example::Tone::strong);
  }
}

}  // namespace

example::Table orders_table(const Results& results, const Data& data, const Settings& settings) {
  example::Table table({"rating", "choice of", "number", "quarters", "log-likelihood", "AIC", "BIC",
                        "chosen by", "status"});
  for (const RatingResult& rating : results.ratings) {
    const Index known = rating.passes[0].search.rows[0].backtest.origins()[0];
    const cc::Sample<> window =
        as_quarters(rating.sample.rows(0, known), data, settings).with_drivers({});
    // Every order of a choice explains the same quarters, so that the criteria compare.
    const auto autoregression = [&](Index lags, Index longest) {
      const Index skipped = longest - lags;
      return cc::Autoregression{.lags = lags}
          .fit(window.rows(skipped, window.size() - skipped))
          .summary();
    };
    add_rows(table, rating.name(), "regimes", fits_up_to(most_regimes, [&](Index regimes) {
               return regimes == 1 ? autoregression(settings.lags, settings.lags)
                                   : markov_model(settings, regimes).fit(window).summary();
             }));
    const Index longest = std::max(usual_most_lags, settings.lags);
    add_rows(table, rating.name(), "lags",
             fits_up_to(longest, [&](Index lags) { return autoregression(lags, longest); }));
  }
  return table;
}

}  // namespace regime_study
