#include <creditcycle/store/detail/catalog.hpp>

#include "compose/random_models.hpp"

#include <map>

// Random compositions are refused with a reason, or keep the laws.
namespace laws {
namespace {

using Eigen::MatrixXd;

constexpr cc::Index fitted_rows = 44;
constexpr cc::Index steps = 3;

/// Simulated years of defaults, which follow two persistent and correlated drivers.
cc::Sample<> years() {
  constexpr cc::Index rows = fitted_rows + steps;
  MatrixXd x = test::noise(rows, 3, 31);
  for (cc::Index t = 1; t < rows; ++t) {
    x.row(t) += 0.6 * x.row(t - 1);
  }
  x.col(1) = (3 * x.col(1) + x.col(0)).array() + 5;
  const Eigen::ArrayXd signal = (0.2 * x.col(0) - 0.04 * x.col(1) + 0.2 * x.col(2)).array() - 3;
  std::vector<cc::Period> periods;
  periods.reserve(rows);
  for (cc::Index t = 0; t < rows; ++t) {
    periods.push_back(cc::Period::year(1970) + t);
  }
  return cc::Sample<>::from_counts((5000 / (1 + (-signal).exp())).round(),
                                   MatrixXd::Constant(rows, 1, 5000), x.leftCols(2))
      .with_names({"rate"}, {"spread", "slope"})
      .with_periods(periods);
}

/// A user's transformer, which adds half of the first driver to the second.
struct Shear {
  static Shear fit(const cc::Sample<>& /*sample*/) { return {}; }
  static cc::Summary summary() { return {.title = "Shear"}; }
  static cc::Sample<> transform(const cc::Sample<>& rows) {
    MatrixXd drivers = rows.drivers();
    drivers.col(1) += 0.5 * drivers.col(0);
    return rows.with_drivers(drivers);
  }
};

/// What a fit gives for each question, or nothing where it is refused.
using Answers = std::map<std::string, MatrixXd>;

MatrixXd figures(const cc::AnyForecast<>& forecast) {
  MatrixXd both(forecast.horizon(), 2);
  both << forecast.point(), forecast.has_distribution() ? forecast.quantile(0.9) : forecast.point();
  return both;
}

template <std::invocable Action>
bool answers(const Action& action) {
  const std::string reason = test::refusal(action);
  INFO(reason);
  CHECK((reason == "nothing was thrown" || reason.find(": ") != std::string::npos));
  return reason == "nothing was thrown";
}

std::optional<cc::AnyFit<>> fit_of(const Model& model) {
  static const cc::Sample<> sample = years().rows(0, fitted_rows);
  std::optional<cc::AnyFit<>> fit;
  answers([&] { fit = model.fit(sample); });
  return fit;
}

/// `later` are the rows that follow the fit's. `in_pieces` takes them in one by one.
Answers ask(const std::optional<cc::AnyFit<>>& fit, const cc::Sample<>& later,
            bool in_pieces = false) {
  Answers found;
  const auto note = [&](const char* question, const std::function<MatrixXd()>& answer) {
    answers([&] { found.emplace(question, answer()); });
  };
  if (fit) {
    const cc::Scenario<> whole{.drivers = later.drivers(),
                               .driver_names = later.driver_names(),
                               .periods = later.periods()};
    cc::Scenario<> start = whole;
    start.drivers.bottomRows(steps - 1).setConstant(cc::missing<>);
    found["status"] = MatrixXd::Constant(1, 1, static_cast<double>(fit->status()));
    note("forecast", [&] { return figures(fit->forecast(steps)); });
    note("scenario", [&] { return figures(fit->forecast(whole)); });
    note("first step imposed", [&] { return figures(fit->forecast(start)); });
    note("paths", [&] { return fit->simulate(steps, {.paths = 4}).values(); });
    note("update", [&] {
      return figures((in_pieces ? fit->update(later.rows(0, 1)).update(later.rows(1, steps - 1))
                                : fit->update(later))
                         .forecast(2));
    });
  }
  return found;
}

/// Compares the answers to the questions that `counts`.
void check_alike(const char* law, Answers found, Answers expected, double tolerance,
                 const std::function<bool(const std::string&)>& counts = {}) {
  const auto left_out = [&](const auto& answer) { return counts && !counts(answer.first); };
  std::erase_if(found, left_out);
  std::erase_if(expected, left_out);
  INFO(law);
  CHECK(found.size() == expected.size());
  for (const auto& [question, values] : expected) {
    INFO(question);
    CHECK_NEAR(found[question], tolerance * values.cwiseAbs().maxCoeff(), values);
  }
}

/// Whether the last step of `count` paths has the forecast's mean and median, within five errors of
/// `sample_size` independent draws.
bool paths_agree(const cc::AnyFit<>& fit, cc::Index count, double sample_size) {
  const Eigen::ArrayXd last = fit.simulate(steps, {.paths = count, .seed = 3}).draws(steps);
  const cc::AnyForecast<> forecast = fit.forecast(steps);
  const double errors = 5 / std::sqrt(sample_size);
  // The draws' own deviation understates a heavy tail, as that of an explosive model of the log.
  const double mean = forecast.mean()(steps - 1);
  const double deviation = std::sqrt(
      forecast.distribution(steps).expectation([=](double y) { return (y - mean) * (y - mean); }));
  // A bound gives the distribution an atom, so each side of the median is counted by itself.
  const double median = forecast.median()(steps - 1);
  const double below = (last < median - 1e-9).cast<double>().mean();
  const double above = (last > median + 1e-9).cast<double>().mean();
  UNSCOPED_INFO("paths: mean " << last.mean() << " against " << mean << ", deviation " << deviation
                               << ", below the median " << below);
  return std::abs(last.mean() - mean) <= (errors * deviation) + 1e-9 &&
         (std::max)(below, above) < 0.5 + (errors / 2);
}

/// How many compositions answered each question, met each law, and held each part.
using Tally = std::map<std::string, int>;

void check_invariance(const Made& made, const Answers& own, const cc::Sample<>& later,
                      Tally& tally) {
  if (made.keeps(units)) {
    check_alike("Standardize", ask(fit_of(cc::Standardize{} | made.model), later), own, 1e-5);
  }
  if (made.keeps(shear) && !made.keeps(rotation)) {
    check_alike("a shear", ask(fit_of(Shear{} | made.model), later), own, 1e-5);
    ++tally["shear"];
  }
  if (made.keeps(rotation | imposed_rotation)) {
    check_alike("a rotation", ask(fit_of(cc::Pca{.components = 2} | made.model), later), own, 1e-5,
                [&](const std::string& question) {
                  return made.keeps(rotation) ? question != "paths" : question == "scenario";
                });
    ++tally["rotation"];
  }
}

void check_composition(int seed, Tally& tally) {
  static const cc::Sample<> later = years().rows(fitted_rows, steps);
  static const cc::detail::Catalog catalog = [] {
    cc::detail::Catalog known = cc::detail::store::library_catalog<double>();
    known.add<user::Overlay::Fit>("overlay");
    return known;
  }();
  const int depth = (std::min)(1 + (seed % 4), 3);
  Composer composer{cc::Random(14, seed), steps, 16};
  const Made made = composer.compose(depth);
  INFO("seed " << seed << ": " << made.name);
  const auto fit = fit_of(made.model);
  const Answers own = ask(fit, later);
  check_alike("an identity wrapper", ask(fit_of(user::Overlay{made.model}), later), own, 1e-12);
  if (!own.contains("forecast")) {
    return;
  }
  for (const auto& answer : own) {
    ++tally[answer.first];
  }
  ++tally[made.name];
  check_alike("the order of named drivers", ask(fit, user::reversed(later)), own, 0);
  check_alike("two updates", ask(fit, later, true), own, 1e-9);
  if (own.contains("paths") && !paths_agree(*fit, 200, 200)) {
    // A forecast over 16 paths of the drivers is noisy. More draws shrink noise, and leave a fault.
    const Made finer = Composer{cc::Random(14, seed), steps, 400}.compose(depth);
    CHECK(paths_agree(fit_of(finer.model).value(), 4000, 360));
  }
  if (!made.holds("Drift")) {
    const cc::Record record = fit->to_record();
    check_alike("the record", ask(cc::AnyFit<>::from_record({record, &catalog}), later), own, 0);
  }
  check_invariance(made, own, later, tally);
  const Made other = composer.compose(seed % 2);
  const cc::Index transformer = composer.random.below(transformers);
  INFO("beside " << other.name << ", behind transformer " << transformer);
  check_alike(
      "a transformer over an average",
      ask(fit_of(behind(transformer, mixed(made, other)).model), later),
      ask(fit_of(mixed(behind(transformer, made), behind(transformer, other)).model), later),
      1e-12);
}

}  // namespace
}  // namespace laws

TEST_CASE("Random compositions are refused with a reason, or keep the laws") {
  laws::Tally tally;
  for (int seed = 0; seed < 300; ++seed) {
    laws::check_composition(seed, tally);
  }
  // Refusing everything would keep every law.
  CHECK(tally["forecast"] >= 200);
  for (const char* question : {"scenario", "first step imposed", "paths", "update", "rotation"}) {
    INFO(question);
    CHECK(tally[question] >= 30);
  }
  CHECK(tally["shear"] >= 10);  // Only simulated forecasts are put to this law.
  for (const std::string part :
       {"Markov",    "RegimeSwitching", "Star",      "(Frailty",     "JointFrailty",
        "Satellite", "AutoPd",          "Quantile",  "Vecm",         "(Drift",
        "Lag",       "Winsorize",       "Vasicek",   "Pca1",         "Pca2",
        "logit",     "box_cox",         "reverting", "with Var",     "quarterly",
        "bounded",   "each(",           "direct",    "recalibrated", "Overlay",
        "joint"}) {
    INFO(part);
    CHECK(std::ranges::any_of(
        tally, [&](const auto& entry) { return entry.first.find(part) != std::string::npos; }));
  }
}

// `tests/run compose "[more]"`, after a change to a composite.
TEST_CASE("So do ten times as many", "[.more]") {
  laws::Tally tally;
  for (int seed = 300; seed < 3300; ++seed) {
    laws::check_composition(seed, tally);
  }
}
