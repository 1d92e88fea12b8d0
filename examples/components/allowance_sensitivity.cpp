// The allowance's exact sensitivity to each driver in each step, checked by finite differences.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/satellite/satellite.hpp>
#include <creditcycle/workflow/allowance.hpp>

#include <unsupported/Eigen/AutoDiff>

#include <cmath>
#include <filesystem>
#include <iostream>
#include <vector>

namespace cc = creditcycle;

int main(int /*argc*/, char** argv) {
  const std::filesystem::path data(argv[1]);
  cc::Frame us = cc::read_csv(data / "us_quarterly.csv");
  us.add("rate", us["nonperforming_loans"] / 100);
  const auto sample = us.sample({.targets = {"rate"}, .drivers = {"unemployment", "treasury_3m"}});
  const auto fit = cc::Satellite{.rises_with = {"unemployment"}}.fit(sample);

  const cc::TransitionMatrix matrix(
      cc::read_migration_table(data / "sp_transition_average.csv").values);
  const std::vector<cc::Exposure> loans{
      {.grade = 4, .ead = 1e6, .lgd = 0.45, .maturity = 5, .stage = cc::Stage::underperforming},
      {.ead = 4e5, .lgd = 0.6, .maturity = 3, .repayment = cc::Repayment::annuity, .pd = 0.02}};
  const cc::Matrix<> drivers{{4.5, 3.0}, {5.5, 2.5}, {6.5, 2.0}, {7.0, 1.5}};

  // The mean path moves with the drivers, and the width of the forecast stays.
  const cc::RateForecast<> forecast =
      cc::rate_forecasts(fit.forecast(cc::Scenario<>{.drivers = drivers}))[0];
  const auto allowance = [&]<cc::Number T>(const cc::Matrix<T>& future) {
    const std::vector<cc::ForecastScenario<T>> scenarios{
        {.rates = {{fit.mean_path(future), forecast.probit_deviation, forecast.steps_per_year}}}};
    return cc::allowance(scenarios, matrix, loans,
                         {.segments = {{.history = sample.targets()}}, .annualised = true})
        .total();
  };

  using Dual = Eigen::AutoDiffScalar<Eigen::VectorXd>;
  const auto inputs = static_cast<int>(drivers.size());
  cc::Matrix<Dual> seeded(drivers.rows(), drivers.cols());
  for (int i = 0; i < inputs; ++i) {
    seeded(i) = Dual(drivers(i), inputs, i);
  }
  const Dual total = allowance(seeded);
  std::cout << "Allowance " << total.value()
            << "\nIts change for a point more of unemployment, and of the bill rate, by quarter\n"
            << cc::Matrix<>::Map(total.derivatives().data(), drivers.rows(), drivers.cols())
            << '\n';

  bool agree = true;
  for (int i = 0; i < inputs; ++i) {
    cc::Matrix<> up = drivers;
    cc::Matrix<> down = drivers;
    up(i) += 1e-4;
    down(i) -= 1e-4;
    const double difference = (allowance(up) - allowance(down)) / 2e-4;
    agree = agree && std::abs(difference - total.derivatives()(i)) < 1e-8 * total.value();
  }
  return agree ? 0 : 1;
}
