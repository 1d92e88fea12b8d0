#pragma once

#include <creditcycle/core/normal.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/credit/detail/cycle_steps.hpp>
#include <creditcycle/credit/detail/grade_ladder.hpp>
#include <creditcycle/credit/exposure.hpp>

#include <algorithm>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace creditcycle::detail::credit {

/// The default column, with NaN for a grade that nobody held.
inline Vector<double> pds_of(const Chain& chain) {
  Vector<double> pds(chain.grades());
  for (Index grade = 0; grade < pds.size(); ++grade) {
    pds(grade) = chain.empty[grade] ? missing<> : chain.rows(grade, pds.size());
  }
  return pds;
}

inline double highest_own_pd(std::span<const Exposure> portfolio) {
  double highest = 0;
  for (const Exposure& exposure : portfolio) {
    if (exposure.stage != Stage::impaired) {
      highest = (std::max)({highest, exposure.pd.value_or(0), exposure.origination_pd.value_or(0)});
    }
  }
  return highest;
}

/// Adds grades a quarter of a probit apart, from the worst up to the PD `highest`. Nobody enters
/// them, and their survivors leave as those of the worst grade do.
inline Chain with_worse_grades(const Chain& chain, double highest) {
  const GradeLadder ladder(pds_of(chain));
  if (highest <= ladder.highest()) {
    return chain;
  }
  const Index grades = chain.grades();
  const Index worst = ladder.place(highest, 0).worse;
  std::vector<double> pds;
  const double from = (std::max)(normal_quantile(ladder.highest()), -4.0);
  for (int k = 1; from + (k / 4.0) < (std::min)(normal_quantile(highest), 3.0); ++k) {
    pds.push_back(normal_cdf(from + (k / 4.0)));
  }
  pds.push_back(highest);

  const Index all = grades + std::ssize(pds);
  std::vector<std::string> names = chain.scale.names();
  names.resize(grades);
  Matrix<double> rows = Matrix<double>::Zero(all, all + 1);
  for (Index i = 0; i < all; ++i) {
    const Index like = i < grades ? i : worst;
    rows(i, all) = i < grades ? chain.rows(i, grades) : pds[i - grades];
    const double survivors = i < grades ? 1 : (1 - rows(i, all)) / (1 - ladder.highest());
    for (Index j = 0; j < grades; ++j) {
      rows(i, j == like ? i : j) = survivors * chain.rows(like, j);
    }
    if (i >= grades) {
      names.push_back("beyond " + names[worst] + " by " + std::to_string(i - grades + 1));
    }
  }
  std::vector<bool> empty = chain.empty;
  empty.resize(all, false);
  return {RatingScale(std::move(names), chain.scale.name(grades), chain.scale.name(grades + 1)),
          std::move(rows), std::move(empty)};
}

/// `rows` without the grades that were added to `original`.
inline TransitionMatrix<> without_added(const Matrix<double>& rows, const Chain& original) {
  Chain chain = original;
  for (Index i = 0; i < chain.grades(); ++i) {
    for (Index j = 0; j <= chain.grades(); ++j) {
      chain.rows(i, j) = rows(i, j < chain.grades() ? j : rows.rows());
    }
  }
  return {std::move(chain), 1};
}

template <Number T>
PdTermStructure<T> without_added(Curves<T> curves, const Chain& original) {
  curves.scale = original.scale;
  curves.cumulative.conservativeResize(Eigen::NoChange, original.grades());
  curves.support.resize(original.grades());
  curves.warnings = migration::warnings_about(curves.scale, curves.support);
  return PdTermStructure<T>(std::move(curves));
}

/// What some exposures outside stage 3 hold.
struct Holdings {
  /// Of each grade. What is short of 1 cannot default; all are 0 if nothing is held.
  Vector<double> shares;
  bool any = false;
  /// Weighted by EAD; 0 without any.
  double lgd = 0;
};

/// Each exposure counts once, or `by_loss` by its EAD x LGD.
inline Holdings holdings_of(std::span<const Exposure> portfolio, std::span<const Index> rows,
                            const GradeLadder& ladder, Index grades, bool by_loss) {
  Vector<double> weights = Vector<double>::Zero(grades + 1);
  double ead = 0;
  double loss = 0;
  for (const Index row : rows) {
    if (const Exposure& exposure = portfolio[row]; exposure.stage != Stage::impaired) {
      const double weight = by_loss ? exposure.ead * exposure.lgd : 1;
      const Blend blend = ladder.place(exposure.pd, exposure.grade);
      weights(blend.better) += weight * (1 - blend.share);
      weights(blend.worse) += weight * blend.share;
      ead += exposure.ead;
      loss += exposure.ead * exposure.lgd;
    }
  }
  const double total = weights.sum();
  return {weights.head(grades) / (total > 0 ? total : 1), total > 0, ead > 0 ? loss / ead : 0};
}

}  // namespace creditcycle::detail::credit
