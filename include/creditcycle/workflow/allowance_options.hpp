#pragma once

#include <creditcycle/core/period.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/rate_forecast.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// One view of the future, with its probability.
template <Number Scalar = double>
struct ForecastScenario {
  /// Messages call the scenario by it.
  std::string name{};
  /// Its probability. Those of all scenarios sum to 1.
  double weight = 1;
  /// One for each segment, as `rate_forecasts` gives them.
  std::vector<RateForecast<Scalar>> rates{};
};

/// The obligors behind one forecast default rate.
struct RateSegment {
  /// By default that of its forecast.
  std::string name{};
  /// The past rates, in the forecast's units; NaN is a gap. They give the long-run level, and the
  /// correlation at which a forecast without information is the long-run matrix.
  Vector<double> history{};
  /// The one grade that they all hold. Either every segment has one, or none has.
  std::optional<Index> grade{};
  /// Otherwise, how they are spread over the grades. By default as `PdLevel` says.
  Vector<double> grade_weights{};
};

/// Where the long-run level of the PDs comes from.
enum class PdLevel : std::uint8_t {
  /// The matrix keeps its PDs, and the forecast gives only the cycle. The history is taken to be of
  /// obligors in the grades whose PDs match its mean; without one, of the portfolio's own.
  matrix,
  /// The history is of obligors like the portfolio's. The matrix's PDs are shifted in probits until
  /// the portfolio's mix of grades has the history's mean rate, so the forecast PD is booked.
  history
};

/// What the forecast rates are rates of, and how they move the grades.
struct AllowanceOptions {
  /// One for each forecast of a scenario. Left empty, nothing is known of them but the forecasts.
  std::vector<RateSegment> segments{};
  /// The segment of each exposure. Needed for several segments that are not grades.
  std::vector<Index> exposure_segments{};
  /// Whether the matrix or the history sets the long-run PDs.
  PdLevel level = PdLevel::matrix;
  /// Of forecasts that do not know their own; by default annual.
  std::optional<Frequency> frequency{};
  /// Whether the rates are rates a year, whatever their frequency.
  bool annualised = false;
  /// Whether the rates are of losses, such as charge-offs. They are divided by the segment's LGD.
  bool loss_rates = false;
  /// The asset correlation. By default the one at which the rate varies as much as its history
  /// does, between 0.001 and 0.5; without a history, 0.12.
  std::optional<double> correlation{};
  /// How far migration moves with the cycle, as a share of how far default does. The default is
  /// what `fit_migration_loading` finds for S&P's issuers in 1981 to 2020.
  double migration_loading = 0.39;
  /// The share of Z that is left after each year beyond the forecast.
  double persistence = 0.5;
  /// Whether the LGD follows the cycle, by the formula of `frye_jacobs_lgd`.
  bool cyclical_lgd = false;
  /// How far the term structures reach, at the least.
  double years = 10;
  /// The loans' calendar, floors and schedules, as for `ecl`.
  EclOptions loans{};
};

}  // namespace creditcycle
