// Splits S&P's annual default rates into a through-the-cycle PD, a correlation and a factor.
#include <creditcycle/credit/vasicek.hpp>
#include <creditcycle/data/read_csv.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int /*argc*/, char** argv) {
  const std::filesystem::path data = argv[1];
  const cc::Frame years = cc::read_csv(data / "sp_defaults_annual.csv");
  const cc::VasicekFit fit = cc::vasicek(years["defaults"].cwiseQuotient(years["issuers"]));

  const double worst = fit.factor().maxCoeff();
  std::cout << fit.summary() << "In the worst year Z was " << worst
            << ", which turns a through-the-cycle PD of 0.02 into "
            << cc::point_in_time_pd(0.02, fit.correlation(), worst) << '\n';
}
