#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/distribution.hpp>
#include <creditcycle/core/paths.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/credit/annual_pd.hpp>
#include <creditcycle/numeric/binomial.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace creditcycle {

/// A portfolio as cells of like obligors, one entry for each.
struct CellPortfolio {
  /// The whole cell's exposure at default, in money.
  Vector<double> exposure{};
  /// Loss given default, as a fraction.
  Vector<double> lgd{};
  /// How many share that exposure equally. Left empty, so many that only systematic risk remains.
  Vector<double> obligors{};
};

/// Equally likely losses.
class LossDistribution {
 public:
  /// Throws `InputError` unless there is a loss, and all are finite.
  explicit LossDistribution(std::vector<double> losses) : sorted_(std::move(losses)) {
    detail::check_values(detail::Check("LossDistribution"), sorted_, sorted_.size());
    std::ranges::sort(sorted_);
  }

  /// The mean of the losses.
  [[nodiscard]] double expected_loss() const { return sum_from(0) / count(); }

  /// The least loss that is not exceeded with probability `level`.
  [[nodiscard]] double value_at_risk(double level) const { return sorted_[rank(level)]; }

  /// The mean of the worst 1 - `level` of outcomes, with the share of the value at risk that
  /// belongs among them (Acerbi and Tasche, 2002).
  [[nodiscard]] double expected_shortfall(double level) const {
    const std::size_t at = rank(level);
    const double excess = sum_from(at) - (static_cast<double>(sorted_.size() - at) * sorted_[at]);
    return sorted_[at] + ((std::max)(excess, 0.0) / ((1 - level) * count()));
  }

  /// In increasing order.
  [[nodiscard]] std::vector<double> losses() const { return sorted_; }
  /// The losses as a discrete `Distribution`, for its `cdf` and `expectation`.
  [[nodiscard]] Distribution distribution() const {
    return Distribution::discrete(std::vector<double>(sorted_.size(), 1.0), sorted_);
  }

 private:
  [[nodiscard]] double count() const { return static_cast<double>(sorted_.size()); }

  [[nodiscard]] double sum_from(std::size_t first) const {
    return std::accumulate(sorted_.begin() + static_cast<Index>(first), sorted_.end(), 0.0);
  }

  [[nodiscard]] std::size_t rank(double level) const {
    detail::Check("LossDistribution").level("the level", level);
    // 0.07 x 100 is a little over 7 in floating point.
    return static_cast<std::size_t>(std::ceil(level * count() * (1 - 1e-14))) - 1;
  }

  std::vector<double> sorted_;
};

namespace detail {

template <Real T>
void check_portfolio(const Check& check, const CellPortfolio& portfolio, const Matrix<T>& pd) {
  check.finite("the PDs", pd);
  check.equal("the number of exposures", portfolio.exposure.size(), pd.cols());
  check.equal("the number of LGDs", portfolio.lgd.size(), pd.cols());
  const auto is_amount = [](double x) { return x >= 0 && std::isfinite(x); };
  const auto is_share = [](double x) { return x >= 0 && x <= 1; };
  const auto is_count = [](double x) { return x >= 0 && x <= most_obligors && x == std::floor(x); };
  check.each("the exposure", portfolio.exposure, is_amount, "finite and not negative");
  check.each("the LGD", portfolio.lgd, is_share, "between 0 and 1");
  if (portfolio.obligors.size() > 0) {
    check.equal("the number of obligor counts", portfolio.obligors.size(), pd.cols());
    check.each("the obligors", portfolio.obligors, is_count, "a whole number up to 1e10");
    for (Index j = 0; j < pd.cols(); ++j) {
      if (portfolio.obligors(j) == 0 && portfolio.exposure(j) > 0) {
        check.fail("cell " + std::to_string(j) + " has exposure but no obligors");
      }
    }
  }
}

template <Real T>
LossDistribution simulate_losses(const Paths<T>& paths, const CellPortfolio& portfolio,
                                 std::uint64_t seed) {
  constexpr Check check("portfolio_loss");
  const Matrix<T> pd = compound_columns(check, paths.values(), paths.horizon(), paths.horizon());
  check_portfolio(check, portfolio, pd);
  std::vector<double> losses(pd.rows());
  for (Index path = 0; path < pd.rows(); ++path) {
    // The paths may have been drawn with the same seed.
    Random random(derive_seed(seed, 2), path);
    for (Index j = 0; j < pd.cols(); ++j) {
      const T obligors = portfolio.obligors.size() > 0 ? portfolio.obligors(j) : 0;
      const T rate =
          obligors > 0 ? draw_binomial(random, obligors, pd(path, j)) / obligors : pd(path, j);
      losses[path] += rate * portfolio.exposure(j) * portfolio.lgd(j);
    }
  }
  return LossDistribution(std::move(losses));
}

CREDITCYCLE_INSTANCE(LossDistribution simulate_losses(const Paths<double>&, const CellPortfolio&,
                                                      std::uint64_t));

}  // namespace detail

/// The undiscounted loss over the whole horizon of `pd`: joint paths of each cell's PD, simulated
/// without exposure. Given a path, obligors default independently, and at most once. Throws
/// `InputError` unless the portfolio has one valid entry for each cell.
template <Real Scalar>
LossDistribution portfolio_loss(const Paths<Scalar>& pd, const CellPortfolio& portfolio,
                                std::uint64_t seed = 1) {
  return detail::simulate_losses(pd.template cast<double>(), portfolio, seed);
}

}  // namespace creditcycle
