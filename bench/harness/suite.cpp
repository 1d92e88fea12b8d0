#include "harness/suite.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iostream>
#include <limits>
#include <stdexcept>

namespace bench {
namespace {

struct Timing {
  double wall = 0;
  double cpu = 0;
};

/// Keeps the only run, or the median of several.
class MedianReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type == Run::RT_Iteration || run.aggregate_name == "median") {
        median_ = {run.GetAdjustedRealTime(), run.GetAdjustedCPUTime()};
      }
    }
  }

  Timing median() const { return median_; }

 private:
  Timing median_;
};

Timing median_time(const std::string& name, const std::function<void(std::int64_t)>& repeat,
                   std::int64_t batch, int batches) {
  benchmark::ClearRegisteredBenchmarks();
  benchmark::RegisterBenchmark(name.c_str(),
                               [&](benchmark::State& state) {
                                 while (state.KeepRunningBatch(batch)) {
                                   repeat(batch);
                                 }
                               })
      ->Iterations(batch)
      ->Repetitions(batches)
      ->MeasureProcessCPUTime()
      ->UseRealTime()
      ->Unit(benchmark::kSecond);
  MedianReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  return reporter.median();
}

}  // namespace

std::filesystem::path data() { return BENCH_DATA; }

void Run::measure(const std::function<void(std::int64_t)>& repeat) const {
  constexpr double batch_seconds = 0.02;
  constexpr double total_seconds = 1.5;
  std::int64_t batch = 1;
  Timing timing = median_time(name_, repeat, batch, 1);
  while (timing.cpu * static_cast<double>(batch) < batch_seconds) {
    batch *= 3;
    timing = median_time(name_, repeat, batch, 1);
  }
  // A run of several seconds is its own average.
  if (timing.wall < 2 * total_seconds) {
    const double affordable = total_seconds / (timing.wall * static_cast<double>(batch));
    timing = median_time(name_, repeat, batch, static_cast<int>(std::clamp(affordable, 3.0, 9.0)));
  }
  std::cout << "time\t" << timing.wall << '\t' << timing.cpu << '\n';
}

// The format is gretl's, which Python and R read in a line.
void Run::write_matrix(const std::string& name, const Numbers& numbers) const {
  std::ofstream out(shared_ / (name + ".bin"), std::ios::binary);
  const std::array shape{static_cast<std::int32_t>(numbers.rows),
                         static_cast<std::int32_t>(numbers.columns)};
  out << "gretl_binary_matrix";
  out.write(reinterpret_cast<const char*>(shape.data()), sizeof shape);
  out.write(reinterpret_cast<const char*>(numbers.values.data()),
            static_cast<std::streamsize>(numbers.values.size() * sizeof(double)));
  if (!out.flush()) {
    throw std::runtime_error("cannot write " + name + " in " + shared_.string());
  }
}

void Run::print_answer(const std::string& name, const Numbers& numbers, Agreement agreement) {
  constexpr std::array sides{"neither", "higher", "lower"};
  std::cout << "agreement\t" << name << '\t' << agreement.relative << '\t' << agreement.absolute
            << '\t' << sides.at(static_cast<std::size_t>(agreement.better)) << "\nanswer\t" << name;
  for (const double value : numbers.values) {
    std::cout << '\t' << value;
  }
  std::cout << '\n';
}

void Suite::workload(const std::string& name, const Race& race, Body body) {
  std::string description =
      "workload\t" + std::to_string(race.reach) + '\t' + std::to_string(race.aim);
  for (const std::string& peer : race.peers) {
    description += '\t' + peer;
  }
  cases_.push_back({name, description, std::move(body)});
}

void Suite::study(const std::string& name, Budget budget, Body body) {
  const std::string limits =
      std::to_string(budget.seconds) + '\t' + std::to_string(budget.megabytes);
  cases_.push_back({name, "study\t" + limits, std::move(body)});
}

void Suite::growth(const std::string& name, Body body) {
  cases_.push_back({name, "growth", std::move(body)});
}

void Suite::scaling(const std::string& name, Body body) {
  cases_.push_back({name, "scaling", std::move(body)});
}

void Suite::latency(const std::string& name, Body body) {
  cases_.push_back({name, "latency", std::move(body)});
}

int Suite::run(int argc, char** argv) const {
  benchmark::Initialize(&argc, argv);
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.empty()) {
    for (const Case& known : cases_) {
      std::cout << known.name << '\t' << known.description << '\n';
    }
    return 0;
  }
  try {
    const auto chosen = std::find_if(cases_.begin(), cases_.end(),
                                     [&](const Case& known) { return known.name == arguments[0]; });
    if (chosen == cases_.end()) {
      throw std::invalid_argument("there is no such case");
    }
    std::cout.precision(std::numeric_limits<double>::max_digits10);
    chosen->body(Run(chosen->name, arguments.size() > 1 ? std::stoi(arguments[1]) : 1,
                     arguments.size() > 2 ? arguments[2] : ""));
    return 0;
  } catch (const std::exception& error) {
    std::cerr << arguments[0] << ": " << error.what() << '\n';
    return 1;
  }
}

}  // namespace bench
