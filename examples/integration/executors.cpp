// An executor is any parallel-for. OpenMP and oneTBB each make one in a few lines, and no executor
// changes a result.
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/evaluate.hpp>
#include <creditcycle/linear.hpp>

#ifdef EXAMPLE_HAS_TBB
#include <tbb/parallel_for.h>
#endif

#include <cstddef>
#include <filesystem>
#include <iostream>
#include <map>
#include <string>

namespace cc = creditcycle;

int main(int, char** argv) {
  std::map<std::string, cc::Executor> executors{{"cc::threads", cc::threads(2)}};
#ifdef _OPENMP
  executors["OpenMP"] = [](std::size_t count, const auto& task) {
#pragma omp parallel for schedule(dynamic)
    for (std::size_t i = 0; i < count; ++i) task(i);
  };
#endif
#ifdef EXAMPLE_HAS_TBB
  executors["oneTBB"] = [](std::size_t count, const auto& task) {
    tbb::parallel_for(std::size_t{0}, count, task);
  };
#endif

  const auto sample = cc::read_csv(std::filesystem::path(argv[1]) / "us_quarterly.csv")
                          .sample({.targets = {"net_loan_losses"}});
  const auto rmse_with = [&](const cc::Executor& executor) {
    const cc::BacktestOptions plan{.window = cc::expanding(40), .executor = executor};
    return cc::rmse(cc::backtest(cc::Autoregression{.lags = 2}, sample, plan).errors(1));
  };

  const double serial = rmse_with({});
  bool identical = true;
  for (const auto& [name, executor] : executors) {
    const double parallel = rmse_with(executor);
    std::cout << name << ": RMSE " << parallel << ", against " << serial << " on one thread\n";
    identical = identical && parallel == serial;
  }
  return identical ? 0 : 1;
}
