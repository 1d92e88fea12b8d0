// The second program of .ci/compilers. Each fit passes through a file, and its results are printed
// as in seeded.cpp, as are those of kept files and of the validator's tests.
#include <creditcycle/creditcycle.hpp>
#include <creditcycle/store/save.hpp>

#include "record.hpp"

#include <random>

namespace cc = creditcycle;
namespace fs = std::filesystem;

using portability::record;
using portability::record_forecasts;

namespace {

template <cc::Storable Fit>
void record_through_file(const std::string& name, const Fit& fit) {
  const fs::path file = fs::temp_directory_path() /
                        ("creditcycle_" + std::to_string(std::random_device()()) + ".json");
  cc::save(file, cc::Record());  // so that the next save replaces a file
  cc::save(file, fit);
  const Fit loaded = cc::load<Fit>(file);
  fs::remove(file);
  if (loaded.to_record() != fit.to_record() ||
      loaded.forecast(2).point() != fit.forecast(2).point()) {
    throw std::logic_error(name + " differs once it is loaded");
  }
  record_forecasts(name, loaded);
}

}  // namespace

int main(int, char** argv) {
  const fs::path data = argv[1];
  cc::Frame us = cc::read_csv(data / "us_quarterly.csv");
  us.add("losses", us["net_loan_losses"] / 100);
  const auto loans =
      us.sample({.targets = {"losses"}, .drivers = {"unemployment", "treasury_3m"}}).rows(60, 60);
  const cc::Sample<> counts = cc::read_counts(data / "sp_defaults_annual.csv");
  const auto uncertain = cc::logit(cc::Autoregression{.parameter_uncertainty = true});
  record_through_file("satellite", cc::Satellite{}.fit(loans));
  record_through_file("default model", cc::AutoPd{}.fit(counts));
  record_through_file("recalibrated", cc::recalibrated(uncertain).fit(loans));

  const fs::path kept = data / ".." / ".." / "tests" / "store" / "files";
  record_forecasts("student", cc::load<cc::MarkovFit<>>(kept / "markov_switching_student.json"));
  record_forecasts("binomial", cc::load<cc::MarkovFit<>>(kept / "markov_switching_binomial.json"));
  record_forecasts("kept vecm", cc::load<cc::VecmFit<>>(kept / "vecm_uncertain.json"));
  record("kept matrix", cc::load<cc::TransitionMatrix<>>(kept / "transition_matrix.json")
                            .cumulative_pd(5)
                            .cumulative());

  const auto past =
      cc::backtest(uncertain, counts, {.window = cc::expanding(20), .score_distributions = true});
  record("crps", past.crps(1));
  record("berkowitz", cc::berkowitz(past.pit(1)).p_value);
  record(
      "breusch-godfrey",
      cc::breusch_godfrey(cc::Ols{}.fit(loans).residuals(), cc::regressors_of(loans), 2).statistic);
  record("correlated binomial", cc::binomial_test(172, 4780, 0.01392, {0.12}).p_value);
}
