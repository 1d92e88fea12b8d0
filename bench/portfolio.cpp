// A simulated portfolio of a million loans: reading its file, and the whole job from file to file.
#include <creditcycle/core/random.hpp>
#include <creditcycle/data/csv_text.hpp>
#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/workflow/allowance.hpp>
#include <creditcycle/workflow/read_portfolio.hpp>

#include "harness/suite.hpp"

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <system_error>
#include <vector>

namespace cc = creditcycle;

namespace {

constexpr cc::Index loans = 1'000'000;

/// A path in the temporary folder, whose file goes with it.
class ScratchFile {
 public:
  ScratchFile() = default;
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_ = std::filesystem::temp_directory_path() /
                                ("creditcycle-" + std::to_string(std::random_device{}()) + ".csv");
};

cc::TransitionMatrix<> long_run() {
  return cc::TransitionMatrix<>(
             cc::read_migration_table(bench::data() / "sp_transition_average.csv").values)
      .without_withdrawn();
}

/// A row for each loan: an id, in no order, the grade, EAD, LGD, maturity and effective rate.
cc::Matrix<> simulated_loans() {
  cc::Random random(1);
  const auto rounded = [&random](double most, double units) {
    return std::ceil(random.uniform() * most * units) / units;
  };
  cc::Matrix<> rows(loans, 6);
  for (cc::Index i = 0; i < loans; ++i) {
    rows(i, 0) = static_cast<double>(1'000'000 + (std::int64_t{i} * 618'031 % loans));
    rows(i, 1) = static_cast<double>(random.below(7));
    rows(i, 2) = rounded(1e6, 100);
    rows(i, 3) = rounded(1, 1000);
    rows(i, 4) = rounded(30, 100);
    rows(i, 5) = rounded(0.1, 10'000);
  }
  return rows;
}

/// With `terms`, each loan also has a stage and a kind of repayment.
void write_loans(const std::filesystem::path& path, const cc::Matrix<>& rows, bool terms) {
  const std::vector<std::string> grades = cc::RatingScale::letter_grades().names();
  const std::vector<std::string> kinds{",bullet", ",amortising", ",annuity"};
  cc::Random random(2);
  std::ofstream out(path, std::ios::binary);
  out << "id,grade,ead,lgd,maturity,effective_rate" << (terms ? ",stage,repayment\n" : "\n");
  for (cc::Index i = 0; i < rows.rows(); ++i) {
    std::string line = cc::csv_number(rows(i, 0)) + ',' + grades[std::lround(rows(i, 1))];
    for (cc::Index j = 2; j < rows.cols(); ++j) {
      line += ',' + cc::csv_number(rows(i, j));
    }
    if (terms) {
      line += random.below(8) == 0 ? ",2" : ",1";
      line += kinds[random.below(3)];
    }
    out << line << '\n';
  }
}

void race_fread(const bench::Run& run) {
  const ScratchFile file;
  {
    const cc::Matrix<> rows = simulated_loans();
    run.share("loans", rows);
    write_loans(file.path(), rows, false);
  }
  const cc::TransitionMatrix<> matrix = long_run();
  const cc::PortfolioFile read = run.time([&] { return cc::read_portfolio(file.path(), matrix); });
  std::vector<double> grades(7);
  std::vector<double> sums(4);
  for (const cc::Exposure& loan : read.exposures) {
    ++grades[loan.grade];
    sums[0] += loan.ead / 1e6;
    sums[1] += loan.lgd;
    sums[2] += loan.maturity;
    sums[3] += loan.effective_rate;
  }
  run.answer("bytes", std::filesystem::file_size(file.path()), {.relative = 0});
  run.answer("grades", grades, {.relative = 0});
  run.answer("sums", sums, {.relative = 1e-11});
}

/// Twelve quarters of a default rate, in each of three scenarios.
std::vector<cc::ForecastScenario<>> scenarios() {
  std::vector<cc::ForecastScenario<>> all;
  for (const double rate : {0.006, 0.01, 0.02}) {
    const cc::RateForecast<> forecast{cc::Vector<>::Constant(12, rate),
                                      cc::Vector<>::Constant(12, 0.1), 4};
    all.push_back({cc::csv_number(rate), 1 / 3.0, {forecast}});
  }
  return all;
}

/// Each loan's id, its weighted losses, and those of each scenario.
void write_losses(const std::filesystem::path& path, const cc::PortfolioFile& portfolio,
                  const cc::Allowance<>& losses) {
  std::ofstream out(path, std::ios::binary);
  std::string line;
  const auto add = [&line](double amount) { line.append(1, ',').append(cc::csv_number(amount)); };
  for (cc::Index i = 0; i < portfolio.table.size(); ++i) {
    line = portfolio.table.cell(i, 0);
    add(losses.weighted.twelve_month(i));
    add(losses.weighted.lifetime(i));
    add(losses.weighted.allowance(i));
    for (const cc::Ecl& scenario : losses.scenarios) {
      add(scenario.twelve_month(i));
      add(scenario.lifetime(i));
    }
    out << line << '\n';
  }
}

void time_whole_job(const bench::Run& run) {
  const ScratchFile input;
  const ScratchFile output;
  write_loans(input.path(), simulated_loans(), true);
  run.time([&] {
    const cc::TransitionMatrix<> matrix = long_run();
    const cc::PortfolioFile portfolio = cc::read_portfolio(input.path(), matrix);
    const cc::Allowance<> losses = cc::allowance(scenarios(), matrix, portfolio.exposures);
    write_losses(output.path(), portfolio, losses);
    return losses.total();
  });
}

}  // namespace

int main(int argc, char** argv) {
  bench::Suite suite;
  suite.workload("read_portfolio", {.peers = {"read_portfolio.R"}, .reach = 1, .aim = 2},
                 race_fread);
  suite.study("allowance_million", {.seconds = 5, .megabytes = 500}, time_whole_job);
  return suite.run(argc, argv);
}
