#pragma once

#include <creditcycle/compose/bounded.hpp>
#include <creditcycle/compose/detail/track_record.hpp>

namespace creditcycle {

/// A fit whose forecast distributions are stretched about their medians. Its point is the model's.
/// It gives no paths, since each step is calibrated by itself; `inner()` gives the model's.
template <Forecasts Inner, Real Scalar = double>
class RecalibratedFit : public Composite<RecalibratedFit<Inner, Scalar>, Scalar, Inner> {
  using Base = typename RecalibratedFit::Composite;
  friend Base;

 public:
  /// Everything but paths.
  static constexpr Abilities keeps{.paths = false};

  /// `inner` is the fit of `model` to the whole sample. The earlier fits are made here.
  RecalibratedFit(const AnyModel<Scalar>& model, Inner inner, const Sample<Scalar>& sample,
                  const RecalibrationOptions& options, const RecalibratedFit* previous = nullptr)
      : Base(std::move(inner), sample), options_(options) {
    // What an earlier fit to the same first rows has forecast need not be forecast again.
    if (previous && previous->options_ == options && previous->layout().rows() < sample.size() &&
        previous->layout().checksum() == checksum(sample.rows(0, previous->layout().rows()))) {
      earlier_ = previous->earlier_;
      if (const Index rows = previous->layout().rows(); previous->layout().rows_since() == 0) {
        earlier_[rows] =
            detail::band_of<Scalar>([&] { return previous->part(); }, sample, rows, options);
      }
    }
    calibration_ = detail::calibrate(model, sample, options, earlier_);
  }

  /// Steps x targets: what each distance from the median is multiplied by.
  [[nodiscard]] Matrix<double> factors() const { return calibration_.factors; }
  /// The model's, with the factors among its statistics.
  [[nodiscard]] Summary summary() const {
    Summary summary = Base::summary();
    summary.title += ", with recalibrated bands";
    for (Index i = 0, rows = options_.horizon; i < calibration_.factors.size(); ++i) {
      const std::string target =
          calibration_.factors.cols() > 1 ? ", " + this->layout().target_names()[i / rows] : "";
      summary.statistics.push_back({"band factor, step " + std::to_string((i % rows) + 1) + target,
                                    calibration_.factors(i)});
    }
    summary.notes.emplace_back(
        "the bands are stretched to fit the model's earlier errors; its mean and median stay");
    detail::add_once(summary.warnings, calibration_.warnings);
    return summary;
  }

  /// Throws `InputError` if the model forecasts only a point.
  [[nodiscard]] AnyForecast<Scalar> predict(const Future<Scalar>& future) const {
    detail::Cells cells = detail::cells_of(Base::predict(future));
    constexpr detail::Check check("recalibrated");
    check.that(!cells.marginals.empty(), "the model forecasts only a point, and so has no bands");
    check.equal("the number of targets forecast", cells.point.cols(), calibration_.factors.cols());
    for (Index i = 0, rows = cells.point.rows(); i < cells.point.size(); ++i) {
      cells.marginals[i] =
          stretched(cells.marginals[i],
                    calibration_.factors((std::min)(i % rows, options_.horizon - 1), i / rows));
    }
    detail::add_once(cells.warnings, calibration_.warnings);
    if (future.horizon() > options_.horizon) {
      cells.warnings.push_back("the bands beyond step " + std::to_string(options_.horizon) +
                               " take that step's factor");
    }
    return AnyForecast<Scalar>(std::move(cells));
  }
  [[nodiscard]] Record to_record() const {
    return this->record("recalibrated")
        .set("horizon", options_.horizon)
        .set("level", options_.level)
        .set("first_rows", options_.first_rows)
        .set("origins", options_.origins)
        .set("narrows", options_.narrows)
        .set("factors", calibration_.factors)
        .set("warnings", calibration_.warnings);
  }

 private:
  explicit RecalibratedFit(const RecordView& record)
      : Base(record, "recalibrated"),
        options_{record["horizon"].integer(1, Limits::horizon), record["level"].number(0, 1),
                 record["first_rows"].integer(1), record["origins"].integer(1),
                 record["narrows"].boolean()},
        calibration_{record["factors"].matrix(options_.horizon, this->layout().target_count()),
                     record["warnings"].texts()} {
    record["factors"].require((calibration_.factors.array() > 0).all(), "must be positive");
  }

  /// A distribution that keeps above 0, or between 0 and 1, goes on doing so.
  static Distribution stretched(const Distribution& own, double factor) {
    if (factor == 1) {
      return own;
    }
    constexpr double infinity = std::numeric_limits<double>::infinity();
    constexpr double tail = 1e-6;
    const bool positive = own.cdf(-(std::numeric_limits<double>::min)()) < tail;
    const Bounds bounds{positive ? 0 : -infinity, positive && own.cdf(1) > 1 - tail ? 1 : infinity};
    const double median = own.median();
    return own.transformed(
        [=](double x) { return bounds.clamp(median + (factor * (x - median))); },
        [=](double y) { return median + ((bounds.unclamp(y) - median) / factor); });
  }

  RecalibrationOptions options_;
  detail::Calibration calibration_;
  detail::TrackRecord earlier_;
};

/// See `recalibrated`.
template <std::copy_constructible Inner>
struct Recalibrated {
  Inner model{};                   ///< It must forecast a distribution.
  RecalibrationOptions options{};  ///< The band, the steps and the origins.

  template <Real Scalar>
  using Fit = RecalibratedFit<FitOf<Inner, Sample<Scalar>>, Scalar>;

  /// `previous` must be a fit of this same model. It saves work, and changes no result.
  template <Real Scalar, std::same_as<Fit<Scalar>>... Previous>
  [[nodiscard]] Fit<Scalar> fit(const Sample<Scalar>& sample, const Previous&... previous) const {
    return {model, model.fit(sample), sample, options, &previous...};
  }
};

/// Refits `model` at the sample's earlier origins, each on the rows before it, and stretches the
/// bands of each step by the factor under which they would have covered their share of what came.
template <detail::SampleForecaster Inner>
Recalibrated<Inner> recalibrated(Inner model, const RecalibrationOptions& options = {}) {
  return {std::move(model), options};
}
template <detail::Unfit M, detail::Class Cause = detail::Lack<M>>
void recalibrated(M, const RecalibrationOptions& = {}) = delete;

}  // namespace creditcycle
