#pragma once

#include <creditcycle/compose/any_model.hpp>

namespace creditcycle {

/// Which of its earlier forecasts `recalibrated` judges a model by.
struct RecalibrationOptions {
  /// Each step up to this has its own factor, and later steps take the last.
  Index horizon = 4;
  /// The central band whose coverage is set right.
  double level = 0.9;
  /// The fewest rows of an earlier fit.
  Index first_rows = 20;
  /// The most earlier fits, which are the latest.
  Index origins = 100;
  /// Whether bands may also shrink. A calm sample is weak evidence that they should.
  bool narrows = false;

  bool operator==(const RecalibrationOptions&) const = default;
};

namespace detail {

/// A forecast's median and the ends of its band, or why there was none.
struct Band {
  Matrix<double> lower{};
  Matrix<double> median{};
  Matrix<double> upper{};
  std::string failure{};
};

/// By the number of rows that each was fitted on.
using TrackRecord = std::map<Index, std::shared_ptr<const Band>>;

struct Calibration {
  Matrix<double> factors{};
  std::vector<std::string> warnings{};
};

template <Real T>
std::shared_ptr<const Band> band_of(FunctionRef<AnyFit<T>> make_fit, const Sample<T>& sample,
                                    Index origin, const RecalibrationOptions& options) {
  try {
    const AnyFit<T> fit = make_fit();
    Check("recalibrated").that(fit.status() != Status::unsound, "the model has no sound fit");
    const AnyForecast<T> forecast = fit.forecast(sample.known_future(origin, options.horizon));
    Check("recalibrated")
        .that(forecast.horizon() >= options.horizon &&
                  forecast.target_count() == sample.target_count(),
              "the forecast has the wrong shape");
    const auto at = [&](double level) { return to_matrix(forecast.quantile(level)); };
    return std::make_shared<const Band>(
        Band{at((1 - options.level) / 2), at(0.5), at((1 + options.level) / 2)});
  } catch (const InputError& error) {
    return std::make_shared<const Band>(Band{.failure = error.what()});
  }
}

/// The errors of target `j` at `step`, counted from 0, in increasing order. Each counts in
/// half-widths of its band, on its own side of the median.
template <Real T>
std::vector<double> errors_of(const TrackRecord& earlier, const Sample<T>& sample, Index step,
                              Index j) {
  std::vector<double> errors;
  for (const auto& [origin, band] : earlier) {
    if (band->failure.empty() && origin + step < sample.size()) {
      const double miss = sample.targets()(origin + step, j) - band->median(step, j);
      const double room = (miss < 0 ? band->lower : band->upper)(step, j) - band->median(step, j);
      if (const double error = miss == 0 ? 0 : std::abs(miss / room); std::isfinite(error)) {
        errors.push_back(error);
      }
    }
  }
  std::ranges::sort(errors);
  return errors;
}

/// Brings `earlier` up to date. Of n errors, the factor is that of rank (n + 1) x level, as in
/// conformal prediction.
template <Real T>
Calibration calibrate(const AnyModel<T>& model, const Sample<T>& sample,
                      const RecalibrationOptions& options, TrackRecord& earlier) {
  constexpr Check check("recalibrated");
  check.horizon(options.horizon);
  check.level("the level", options.level);
  check.between("first_rows", options.first_rows, 1, Limits::draws);
  check.between("origins", options.origins, 1, Limits::draws);
  const Index first = (std::max)(options.first_rows, sample.size() - options.origins);
  earlier.erase(earlier.begin(), earlier.lower_bound(first));
  std::string failure;
  for (Index origin = first; origin < sample.size(); ++origin) {
    std::shared_ptr<const Band>& band = earlier[origin];
    if (!band) {
      band = band_of<T>([&] { return model.fit(sample.rows(0, origin)); }, sample, origin, options);
    }
    if (!band->failure.empty()) {
      failure = "; an earlier fit failed with: " + band->failure;
    }
  }
  Calibration result{Matrix<double>::Ones(options.horizon, sample.target_count())};
  for (Index i = 0; i < result.factors.size(); ++i) {
    const Index step = i % options.horizon;
    const std::vector<double> errors = errors_of(earlier, sample, step, i / options.horizon);
    const auto rank = static_cast<std::size_t>(
        std::ceil((static_cast<double>(errors.size() + 1) * options.level) - 1e-9));
    const bool enough = rank <= errors.size() && rank > 0;
    const double factor = enough ? errors[rank - 1] : errors.empty() ? 1 : errors.back();
    result.factors(i) = options.narrows && enough && factor > 0 ? factor : (std::max)(factor, 1.0);
    if (!enough && result.warnings.empty()) {
      result.warnings.push_back("step " + std::to_string(step + 1) + " has " +
                                std::to_string(errors.size()) +
                                " earlier errors, too few to calibrate its band" + failure);
    }
  }
  return result;
}

CREDITCYCLE_INSTANCE(Calibration calibrate(const AnyModel<double>&, const Sample<double>&,
                                           const RecalibrationOptions&, TrackRecord&));

}  // namespace detail
}  // namespace creditcycle
