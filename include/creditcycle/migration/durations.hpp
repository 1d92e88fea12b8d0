#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/migration/detail/calendar.hpp>
#include <creditcycle/migration/detail/intervals.hpp>
#include <creditcycle/migration/detail/spells.hpp>
#include <creditcycle/migration/generator.hpp>
#include <creditcycle/migration/migration_counts.hpp>
#include <creditcycle/migration/rating_history.hpp>

#include <chrono>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace creditcycle {

/// The span that `durations` and `aalen_johansen` cover, and how they treat withdrawals.
struct DurationOptions {
  /// The days after `from` count, up to and including `to`. By default they are the dates of the
  /// first and the last action.
  std::optional<std::chrono::year_month_day> from{};
  /// The last day that counts.
  std::optional<std::chrono::year_month_day> to{};
  /// An excluded withdrawal ends the time at risk without a move.
  Withdrawn withdrawn = Withdrawn::exclude;
};

/// The duration estimator of Lando and Skodeberg (2002): q(i, j) = moves(i, j) / years at risk in
/// i, the maximum-likelihood generator of a chain that does not change over time. Every matrix is
/// grades x outcomes.
template <Real ScalarType = double>
class DurationFit {
 public:
  using Scalar = ScalarType;

  /// From the moves, grades x outcomes, and the years at risk in each grade.
  DurationFit(RatingScale scale, Matrix<double> moves, Vector<double> years)
      : scale_(std::move(scale)), moves_(std::move(moves)), years_(std::move(years)) {}

  /// The diagonal is 0.
  [[nodiscard]] Matrix<Scalar> moves() const { return moves_.cast<Scalar>(); }
  /// In years of 365.25 days.
  [[nodiscard]] Vector<Scalar> years_at_risk() const { return years_.cast<Scalar>(); }

  /// A grade that nobody held has a row of zeros, and is flagged.
  [[nodiscard]] Generator<Scalar> generator() const {
    detail::migration::Chain chain{scale_, moves_, std::vector<bool>(years_.size())};
    for (Index i = 0; i < years_.size(); ++i) {
      chain.empty[i] = years_(i) == 0;
      chain.rows.row(i) /= chain.empty[i] ? 1 : years_(i);
    }
    detail::migration::balance(chain.rows);
    return Generator<Scalar>(std::move(chain));
  }

  /// sqrt(moves) / years at risk; NaN in a grade that nobody held.
  [[nodiscard]] Matrix<Scalar> standard_errors() const {
    return per_year([](double moves, bool) { return std::sqrt(moves); });
  }

  /// Exact Poisson intervals, whose upper bound is above 0 in a cell with no moves; NaN in a grade
  /// that nobody held.
  [[nodiscard]] CellIntervals<Scalar> intervals(double level = 0.95) const {
    using detail::migration::gamma_quantile;
    detail::Check("DurationFit::intervals").level("the level", level);
    const auto least = [level](double moves) { return gamma_quantile((1 - level) / 2, moves); };
    const auto most = [level](double moves) { return gamma_quantile((1 + level) / 2, moves + 1); };
    return {per_year([&](double n, bool diagonal) { return diagonal ? -most(n) : least(n); }),
            per_year([&](double n, bool diagonal) { return diagonal ? -least(n) : most(n); })};
  }

 private:
  /// `value(moves, on the diagonal)` over the years at risk. The diagonal takes all moves out.
  [[nodiscard]] Matrix<Scalar> per_year(detail::FunctionRef<double, double, bool> value) const {
    Matrix<Scalar> table(moves_.rows(), moves_.cols());
    for (Index i = 0; i < table.rows(); ++i) {
      for (Index j = 0; j < table.cols(); ++j) {
        const double amount = value(i == j ? moves_.row(i).sum() : moves_(i, j), i == j);
        table(i, j) = static_cast<Scalar>(years_(i) > 0 ? amount / years_(i) : missing<>);
      }
    }
    return table;
  }

  RatingScale scale_;
  Matrix<double> moves_;
  Vector<double> years_;
};

namespace detail::migration {

/// Hands `visit` every spell in the window. One that ends in an excluded withdrawal shows no move.
template <std::invocable<Spell> Visit>
void for_each_spell(const RatingHistory& history, DateRange window, Withdrawn withdrawn,
                    Visit visit) {
  const auto grades = static_cast<std::int32_t>(history.scale().grades());
  action_log(history).for_each_obligor([&](std::span<const Action> actions) {
    for_each_spell(actions, window, grades, [&](Spell spell) {
      if (spell.next > grades && withdrawn == Withdrawn::exclude) {
        spell.next = spell.grade;
      }
      visit(spell);
    });
  });
}

}  // namespace detail::migration

/// Counts every move, and the time spent in each grade. A new rating after default or withdrawal
/// enters as a new obligor. Throws `InputError` unless `to` is later than `from`.
template <Real Scalar = double>
DurationFit<Scalar> durations(const RatingHistory& history, const DurationOptions& options = {}) {
  using namespace detail::migration;
  const DateRange window = window_of("durations", history, options.from, options.to);
  const Index grades = history.scale().grades();
  Matrix<double> moves = Matrix<double>::Zero(grades, outcome_count(grades, options.withdrawn));
  Vector<double> days = Vector<double>::Zero(grades);
  for_each_spell(history, window, options.withdrawn, [&](Spell spell) {
    days(spell.grade) += spell.to - spell.from;
    moves(spell.grade, spell.next) += static_cast<double>(spell.next != spell.grade);
  });
  return {history.scale(), std::move(moves), days / days_per_year};
}

}  // namespace creditcycle
