#include <creditcycle/core/concepts.hpp>
#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/summary.hpp>

#include "support/test.hpp"

#include <sstream>

static_assert(cc::Backtestable<cc::Sample<>> && cc::Backtestable<cc::Sample<float>>);

TEST_CASE("A sample is built from either storage order, from spans and from counts") {
  const Eigen::Matrix<float, 3, 2, Eigen::RowMajor> by_rows{{1, 2}, {3, 4}, {5, 6}};
  const cc::Sample sample(by_rows.col(0) * 2.0F, by_rows.array());
  static_assert(std::same_as<decltype(sample), const cc::Sample<float>>);
  CHECK_NEAR(sample.cast<double>().targets(), 0, {2, 6, 10});
  CHECK(sample.drivers()(2, 1) == 6);
  CHECK(sample.driver_names() == std::vector<std::string>{"x1", "x2"});

  const std::vector<double> series{1, 2, 3};
  CHECK(cc::Sample(series).size() == 3);
  CHECK_NEAR(cc::Sample<>(series, {series}).drivers(), 0, {1, 2, 3});

  const auto counts = cc::Sample<>::from_counts(Eigen::Vector3i(1, 0, 3), Eigen::Vector3i(4, 0, 6));
  CHECK(counts.targets()(2, 0) == 0.5);
  CHECK(std::isnan(counts.targets()(1, 0)));
  CHECK_NEAR(counts.known_future(0, 2).exposure, 0, {4, 4});
}

TEST_CASE("Rows share storage, and a temporary's accessors own theirs") {
  const Eigen::MatrixXd values = test::noise(10, 2, 1);
  const cc::Sample sample(values, values);
  const auto part = sample.rows(2, 6).rows(1, 3);
  CHECK(part.targets().data() == sample.targets().data() + 3);
  CHECK(part.first_row() == 3);
  CHECK(part.with_drivers(Eigen::MatrixXd::Ones(3, 1)).cast<float>().first_row() == 3);
  const auto kept = cc::Sample(values).rows(3, 3).target(1).targets();
  CHECK_NEAR(kept, 0, values.block(3, 1, 3, 1));
}

TEST_CASE("Errors name the function, the place, the value and the requirement") {
  const Eigen::Vector2d two(1, 5);
  CHECK_REFUSED("the targets have 2 rows and other columns 3",
                cc::Sample(two, Eigen::Vector3d::Ones()));
  CHECK_REFUSED("Sample::rows: the number of rows is 2; it must be between 0 and 1",
                cc::Sample(two).rows(1, 2));
  CHECK_REFUSED("row 1 of the obligors less the defaults is -1; it must be 0 or more",
                cc::Sample<>::from_counts(two, Eigen::Vector2d(4, 4)));
  CHECK_REFUSED("row 0 of the defaults is 0.5", cc::Sample<>::from_counts(two / 2, two));
  CHECK_REFUSED("steps in one part is 2; it must be 3",
                (cc::Scenario<>{.drivers = two, .horizon = 3}.steps()));
  CHECK_REFUSED("the horizon is 0", cc::Scenario<>{}.steps());
}

TEST_CASE("Random streams are fixed by seed and stream, and have the right moments") {
  CHECK(cc::Random(1, 2).bits() == cc::Random(1, 2).bits());
  CHECK(cc::Random(1, 2).bits() != cc::Random(2, 1).bits());
  constexpr int count = 100'000;
  Eigen::ArrayXXd draws(count, 3);
  for (int i = 0; i < count; ++i) {
    cc::Random random(7, i);
    draws(i, 0) = random.normal();
    draws(i, 1) = random.normal();
    draws(i, 2) = static_cast<double>(random.below(3));
  }
  const double error = 4 / std::sqrt(count);
  CHECK_NEAR(draws.col(0).mean(), error, 0);
  CHECK_NEAR(draws.col(1).square().mean(), error * std::sqrt(2), 1);
  CHECK_NEAR(draws.col(0).pow(4).mean(), error * std::sqrt(96), 3);
  CHECK_NEAR((draws.col(0) * draws.col(1)).mean(), error, 0);
  CHECK_NEAR((draws.col(0).head(count - 1) * draws.col(0).tail(count - 1)).mean(), error, 0);
  CHECK_NEAR(draws.col(2).mean(), error, 1);
}

TEST_CASE("An exception or a cancellation inside an executor reaches the caller") {
  for (const cc::Executor& executor : {cc::Executor(), cc::threads(3)}) {
    std::vector<int> runs(50);
    cc::detail::parallel_for(executor, 50, [&](cc::Index i) { ++runs[i]; });
    CHECK(runs == std::vector<int>(50, 1));
    const auto failing = [](cc::Index i) {
      if (i >= 7) {
        throw cc::InputError("task " + std::to_string(i));
      }
    };
    CHECK_REFUSED("task 7", cc::detail::parallel_for(executor, 50, failing));
    const auto until_five = [](std::size_t done, std::size_t) { return done < 5; };
    CHECK_THROWS_AS(
        cc::detail::parallel_for(executor, 50, [](cc::Index) {}, until_five), cc::Cancelled);
  }
  const cc::Executor lazy = [](std::size_t, const auto& task) { task(0); };
  CHECK_REFUSED("ran 1 of 2 tasks", cc::detail::parallel_for(lazy, 2, [](cc::Index) {}));
  CHECK_REFUSED("the count is 0", cc::threads(0));
}

TEST_CASE("A summary prints its table, criteria and warnings") {
  const cc::Summary summary{.title = "Model",
                            .coefficients = {cc::detail::z_coefficient("slope", 3.92, 2)},
                            .observations = 100,
                            .parameters = 2,
                            .log_likelihood = -10,
                            .warnings = {"few rows"}};
  std::ostringstream text;
  text << summary;
  CHECK(text.str() ==
        "Model\n"
        "       estimate  std. error  statistic  p-value\n"
        "slope      3.92           2       1.96     0.05\n"
        "observations         100\n"
        "log-likelihood       -10\n"
        "AIC                   24\n"
        "BIC             29.21034\n"
        "Warning: few rows\n");
}
