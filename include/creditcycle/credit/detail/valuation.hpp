#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/grade_ladder.hpp>
#include <creditcycle/credit/detail/loss_table.hpp>
#include <creditcycle/credit/ecl_options.hpp>
#include <creditcycle/credit/ecl_result.hpp>
#include <creditcycle/credit/exposure.hpp>

#include <algorithm>
#include <concepts>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::credit {

/// Adds those of `more` that are not there yet.
inline void add_warnings(std::vector<std::string>& warnings, const std::vector<std::string>& more) {
  for (const std::string& warning : more) {
    if (std::ranges::count(warnings, warning) == 0) {
      warnings.push_back(warning);
    }
  }
}

/// The longest life, in years, among the `rows` outside stage 3.
inline double longest_in(std::span<const Exposure> portfolio, std::span<const Index> rows,
                         const EclOptions& options) {
  double years = options.least_life;
  for (const Index row : rows) {
    const Exposure& exposure = portfolio[row];
    years = exposure.stage == Stage::impaired ? years : (std::max)(years, exposure.maturity);
  }
  return years;
}

/// Values a portfolio that has been checked, in parts that each have term structures of their own.
template <Number T>
class Valuation {
 public:
  /// The `weights` of the scenarios sum to 1. The portfolio and the options must outlive it.
  Valuation(std::span<const Exposure> portfolio, std::vector<double> weights,
            const EclOptions& options)
      : portfolio_(portfolio), weights_(std::move(weights)), options_(&options) {
    const Index size = std::ssize(portfolio);
    Check("ecl").size("3 x exposures x scenarios", {3, size, static_cast<Index>(weights_.size())});
    result_.weighted = {Vector<T>(size), Vector<T>(size), Vector<T>(size)};
    result_.scenarios.reserve(weights_.size());
    for (std::size_t s = 0; s < weights_.size(); ++s) {
      result_.scenarios.push_back({Vector<T>(size), Vector<T>(size), Vector<T>(size)});
    }
  }

  /// Values the exposures in `rows`, with an outlook for each scenario. Where the ladder's PDs come
  /// from the outlooks, `rungs` holds them, so that a blend's derivatives count too.
  void add(std::span<const Index> rows, std::span<const Outlook<T>> outlooks,
           const GradeLadder& ladder, const Vector<T>& rungs = {}) {
    const Table table(outlooks, longest_in(portfolio_, rows, *options_), *options_);
    for (const Index row : rows) {
      const Exposure& exposure = portfolio_[row];
      if (exposure.stage == Stage::impaired) {
        const T lost(Constant<T>{exposure.ead} * exposure.lgd);
        for (BasicEcl<T>& scenario : result_.scenarios) {
          scenario.twelve_month(row) = scenario.lifetime(row) = scenario.allowance(row) = lost;
        }
      } else {
        value(row, table, ladder.place(exposure.pd, exposure.grade), rungs);
      }
      weigh(row);
    }
  }

  /// Every row must have been added.
  [[nodiscard]] BasicPortfolioEcl<T> result(std::vector<std::string> warnings) && {
    if (const Index zeros = result_.booking_zero; zeros > 0) {
      warnings.push_back(std::to_string(zeros) +
                         (zeros > 1 ? " exposures book" : " exposure books") +
                         " an allowance of 0, as with no time left or a PD of 0; see the option "
                         "least_life and the option pd_floor");
    }
    result_.warnings = std::move(warnings);
    return std::move(result_);
  }

 private:
  using Table = LossTable<T>;

  void value(Index row, const Table& table, const Blend& blend, const Vector<T>& rungs) {
    const Exposure& exposure = portfolio_[row];
    const Loan<Constant<T>> loan(exposure, *options_, table.step());
    const bool for_life = exposure.stage != Stage::performing;
    T share(blend.share);
    if (!std::floating_point<T> && blend.worse != blend.better && rungs.size() > 0) {
      const T low = blend.better < rungs.size() ? rungs(blend.better) : T(0.0);
      share = T(T(*exposure.pd - low) / T(rungs(blend.worse) - low));
    }
    const T in_worse(share * Constant<T>{exposure.ead});
    const T in_better(Constant<T>{exposure.ead} - in_worse);
    for (Index group = 0; group < table.groups(); ++group) {
      const auto loss_within = [&](double years) {
        typename Table::Group sum = Table::zeros();
        Table::add(sum, in_better, table.loss(loan, years, group, blend.better));
        if (blend.worse != blend.better) {
          Table::add(sum, in_worse, table.loss(loan, years, group, blend.worse));
        }
        return sum;
      };
      const typename Table::Group lifetime = loss_within(loan.life);
      const typename Table::Group year = loan.life > 1 ? loss_within(1) : lifetime;
      for (Index lane = 0; lane < table.lanes(group); ++lane) {
        BasicEcl<T>& scenario = result_.scenarios[(group * Table::width) + lane];
        scenario.twelve_month(row) = year[lane];
        scenario.lifetime(row) = lifetime[lane];
        scenario.allowance(row) = for_life ? lifetime[lane] : year[lane];
      }
    }
    const double booked = for_life ? loan.life : (std::min)(loan.life, 1.0);
    result_.extended += static_cast<Index>(loan.life > exposure.maturity);
    result_.floored +=
        static_cast<Index>(table.is_floored(blend.better, booked) ||
                           (blend.share > 0 && table.is_floored(blend.worse, booked)));
  }

  void weigh(Index row) {
    T year(0.0);
    T life(0.0);
    for (std::size_t s = 0; s < weights_.size(); ++s) {
      year += T(result_.scenarios[s].twelve_month(row) * weights_[s]);
      life += T(result_.scenarios[s].lifetime(row) * weights_[s]);
    }
    const Exposure& exposure = portfolio_[row];
    const T& booked = exposure.stage == Stage::performing ? year : life;
    result_.weighted.twelve_month(row) = year;
    result_.weighted.lifetime(row) = life;
    result_.weighted.allowance(row) = booked;
    result_.booking_zero +=
        static_cast<Index>(value_of(booked) == 0 && exposure.ead * exposure.lgd > 0);
  }

  std::span<const Exposure> portfolio_;
  std::vector<double> weights_;
  const EclOptions* options_;
  BasicPortfolioEcl<T> result_;
};

}  // namespace creditcycle::detail::credit
