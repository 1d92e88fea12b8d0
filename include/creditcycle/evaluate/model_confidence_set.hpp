#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/random.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/block_bootstrap.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle {

/// The bootstrap behind `model_confidence_set`.
struct ConfidenceSetOptions {
  /// The rows of a block in the circular bootstrap; by default the cube root of the rows, rounded
  /// up. For forecasts h steps ahead, give at least h.
  std::optional<Index> block_length{};
  /// The resamples of the losses; at least 100.
  Index draws = 2000;
  /// The same seed gives the same resamples.
  std::uint64_t seed = 1;
};

/// Which models the data cannot tell from the best.
struct ModelConfidenceSet {
  /// A model is in the set at every significance up to its p-value. The lowest mean loss has 1.
  Vector<double> p_values{};
  /// The rows of a block that the bootstrap used.
  Index block_length = 0;
  /// Says so if there were few forecasts for the blocks or the models.
  std::vector<std::string> warnings{};

  /// The models that hold the best one with probability 1 - `significance` or more, in large
  /// samples.
  [[nodiscard]] std::vector<Index> members(double significance = 0.1) const {
    detail::Check("ModelConfidenceSet::members").level("significance", significance);
    std::vector<Index> kept;
    for (Index model = 0; model < p_values.size(); ++model) {
      if (p_values(model) >= significance) {
        kept.push_back(model);
      }
    }
    return kept;
  }
};

namespace detail::confidence_set {

inline constexpr Index most_models = 3000;

inline void check_options(const Check& check, const ConfidenceSetOptions& options,
                          Index longest_block) {
  check.between("draws", options.draws, 100, Limits::draws);
  check.between("block_length", options.block_length.value_or(1), 1, longest_block);
}

/// Draws x models: the mean of each resample. `centred` is models x rows.
template <Real T>
Matrix<T> resampled_means(const Matrix<T>& centred, Index block_length,
                          const ConfidenceSetOptions& options) {
  const Index rows = centred.cols();
  Matrix<T> means(options.draws, centred.rows());
  Vector<T> sum(centred.rows());
  for (Index draw = 0; draw < options.draws; ++draw) {
    sum.setZero();
    draw_blocks(rows, block_length, Random(options.seed, static_cast<std::uint64_t>(draw)),
                [&](Index row) { sum += centred.col(row); });
    means.row(draw) = sum / static_cast<T>(rows);
  }
  return means;
}

/// The models from the last one left to the first one eliminated. A model leaves when it has the
/// largest `excess` over another that remains; `statistics` gets that excess.
template <Real T>
std::vector<Index> survival_order(const Matrix<T>& excess, const Vector<T>& mean,
                                  Vector<T>& statistics) {
  // In order of their means, a model can exceed only those before it.
  std::vector<Index> order(mean.size());
  std::iota(order.begin(), order.end(), Index{0});
  std::ranges::stable_sort(order, {}, [&](Index model) { return mean(model); });
  statistics.setZero(mean.size());
  const auto measure = [&](auto model) {
    statistics(*model) = 0;
    for (auto rival = order.begin(); rival != model; ++rival) {
      statistics(*model) = (std::max)(statistics(*model), excess(*rival, *model));
    }
  };
  for (auto model = order.begin(); model != order.end(); ++model) {
    measure(model);
  }
  for (auto end = order.end(); end - order.begin() > 1; --end) {
    const auto worst = std::ranges::max_element(order.begin() + 1, end, {},
                                                [&](Index model) { return statistics(model); });
    const Index gone = *worst;
    std::rotate(worst, worst + 1, end);
    for (auto model = worst; model != end - 1; ++model) {
      if (excess(gone, *model) == statistics(*model)) {
        measure(model);
      }
    }
  }
  return order;
}

template <Real T>
ModelConfidenceSet estimate(Matrix<T> losses, const ConfidenceSetOptions& options) {
  constexpr Check check("model_confidence_set");
  const Index rows = losses.rows();
  const Index models = losses.cols();
  check.rows(rows, 4);
  check.between("the number of models", models, 1, most_models);
  check_options(check, options, rows / 2);
  check.size("draws x models", {options.draws, models});
  check.finite("the losses", losses);
  ModelConfidenceSet set{.block_length = options.block_length.value_or(default_block_length(rows))};
  if (rows < 8 * set.block_length || rows < models) {
    set.warnings.emplace_back("with so few forecasts the confidence set tends to be too small");
  }

  losses /= (std::max)(losses.cwiseAbs().maxCoeff(), (std::numeric_limits<T>::min)());
  Vector<T> mean(models);
  for (Index j = 0; j < models; ++j) {
    // In order: a vectorised sum would round identical columns differently by their alignment.
    mean(j) = std::accumulate(&losses(0, j), &losses(0, j) + rows, T{0}) / static_cast<T>(rows);
    losses.col(j).array() -= mean(j);
  }
  const Matrix<T> noise = resampled_means<T>(losses.transpose(), set.block_length, options);
  Matrix<T> precision(models, models);
  Matrix<T> excess(models, models);
  for (Index j = 0; j < models; ++j) {
    for (Index i = 0; i <= j; ++i) {
      const T error =
          (noise.col(i) - noise.col(j)).norm() / std::sqrt(static_cast<T>(options.draws));
      // Losses that differ only by rounding are ties.
      const T rounding = 1e-12 * (std::abs(mean(i)) + std::abs(mean(j)));
      const T gap = std::abs(mean(i) - mean(j));
      precision(i, j) = precision(j, i) = error > rounding ? 1 / error : 0;
      excess(i, j) = excess(j, i) = gap > rounding ? gap / (std::max)(error, rounding) : 0;
    }
  }

  // The order of elimination needs no draws. Going back through it, each model only adds its own
  // pairs to a draw's largest statistic, which takes models^2 steps instead of models^3.
  Vector<T> statistics;
  const std::vector<Index> order = survival_order(excess, mean, statistics);
  Vector<T> range = Vector<T>::Zero(options.draws);
  set.p_values.resize(models);
  for (Index k = 0; k < models; ++k) {
    const Index model = order[k];
    for (Index earlier = 0; earlier < k; ++earlier) {
      const Index rival = order[earlier];
      range = range.cwiseMax((noise.col(model) - noise.col(rival)).cwiseAbs() *
                             precision(rival, model));
    }
    set.p_values(model) = static_cast<double>((range.array() >= statistics(model)).count()) /
                          static_cast<double>(options.draws);
  }
  for (Index k = models - 2; k >= 0; --k) {
    set.p_values(order[k]) = (std::max)(set.p_values(order[k]), set.p_values(order[k + 1]));
  }
  return set;
}

CREDITCYCLE_INSTANCE(ModelConfidenceSet estimate(Matrix<double>, const ConfidenceSetOptions&));

}  // namespace detail::confidence_set

/// The Model Confidence Set of Hansen, Lunde and Nason (2011), by their range statistic: the
/// largest t ratio between two models' mean losses. `losses` has a row for each forecast, in order
/// of time, and a column for each model. Throws `InputError` on a gap or fewer than four rows.
template <Dense Losses>
ModelConfidenceSet model_confidence_set(const Losses& losses,
                                        const ConfidenceSetOptions& options = {}) {
  return detail::confidence_set::estimate(detail::to_matrix(losses), options);
}

}  // namespace creditcycle
