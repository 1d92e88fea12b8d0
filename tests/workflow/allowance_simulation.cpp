#include <creditcycle/credit/migration_loading.hpp>
#include <creditcycle/data/read_csv.hpp>

#include "support/allowance.hpp"
#include "support/test.hpp"

#include <cmath>
#include <vector>

namespace {

/// The share of obligors of each grade that has defaulted after each year. Each follows an economy
/// of its own, whose Z starts from `z` and is a stationary autoregression. It defaults when its
/// asset value falls below the barrier, and otherwise moves by a second value.
cc::Matrix<> simulated_obligors(double z, double persistence, double rho, double loading,
                                int count) {
  const cc::Matrix<> rows = test::sp_matrix().probabilities();
  cc::Matrix<> barriers(7, 8);
  for (cc::Index i = 0; i < 7; ++i) {
    barriers(i, 7) = cc::normal_quantile(rows(i, 7));
    for (cc::Index j = 1; j < 7; ++j) {
      barriers(i, j) = cc::normal_quantile(
          std::fmin(rows.row(i).segment(j, 7 - j).sum() / rows.row(i).head(7).sum(), 1));
    }
  }
  cc::Matrix<> defaulted = cc::Matrix<>::Zero(10, 7);
  cc::Random random(2);
  const auto value = [&random](double factor, double share) {
    return (std::sqrt(share) * factor) + (std::sqrt(1 - share) * random.normal());
  };
  for (int obligor = 0; obligor < 3 * count; ++obligor) {
    const cc::Index start = 4 + (obligor % 3);
    cc::Index grade = start;
    double factor = z;
    for (cc::Index year = 0; year < 10; ++year) {
      if (value(factor, rho) < barriers(grade, 7)) {
        defaulted.col(start).tail(10 - year).array() += 1.0 / count;
        break;
      }
      const double move = value(factor, loading * loading * rho);
      cc::Index next = 0;
      while (next < 6 && move < barriers(grade, next + 1)) {
        ++next;
      }
      grade = next;
      factor = value(factor, persistence * persistence);
    }
  }
  return defaulted;
}

cc::CycleTermStructure after_bad_year(double persistence, double rho) {
  return cc::allowance(test::one_scenario({cc::Vector<>::Constant(1, 0.04)}), test::sp_matrix(),
                       test::issuer_loans(), {.correlation = rho, .persistence = persistence})
      .segments[0]
      .scenarios[0];
}

}  // namespace

TEST_CASE("the term structures agree with a simulation of obligors under a persistent Z") {
  constexpr int count = 30'000;
  const cc::CycleTermStructure cycle = after_bad_year(0.5, 0.06);
  const cc::Matrix<> found = cycle.term_structure.cumulative();
  const cc::Matrix<> simulated = simulated_obligors(cycle.z(0), 0.5, 0.06, 0.39, count);
  for (cc::Index grade = 4; grade < 7; ++grade) {
    for (cc::Index year = 0; year < 10; ++year) {
      const double pd = found(year, grade);
      // Four standard errors, and the manual's gap from multiplying mean matrices.
      CHECK_NEAR(simulated(year, grade), (4 * std::sqrt(pd * (1 - pd) / count)) + (0.015 * pd), pd);
    }
  }
}

TEST_CASE("the migration loading is recovered, and S&P's is the default") {
  const auto matrix = test::sp_matrix();
  const cc::Frame sp = cc::read_csv(test::data_file("sp_defaults_annual.csv"));
  const cc::Vector<> defaults = sp["default_pct"] / 100;
  CHECK_NEAR(cc::fit_migration_loading(matrix, defaults, sp["downgrade_pct"] / 100), 0.005,
             cc::AllowanceOptions{}.migration_loading);

  const cc::Vector<> shares{{1, 8, 22, 26, 19, 21, 3}};
  const cc::OneFactor model(matrix, 0.06, 0.5);
  std::vector<double> rates;
  std::vector<double> downgrades;
  for (const double z : {-2.0, -0.7, 0.0, 0.7, 2.0}) {
    const cc::Matrix<> rows = model.shift(z).probabilities();
    rates.push_back(shares.dot(rows.col(7)) / 100);
    const cc::Matrix<> down = rows.leftCols(7).triangularView<Eigen::StrictlyUpper>();
    downgrades.push_back(shares.dot(down.rowwise().sum()) / 100);
  }
  // The estimate knows neither the mix of grades nor the correlation.
  CHECK_NEAR(cc::fit_migration_loading(matrix, rates, downgrades), 0.05, 0.5);
  CHECK_REFUSED("a fraction", cc::fit_migration_loading(matrix, sp["default_pct"], defaults));
}
