#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/satellite/detail/errors.hpp>
#include <creditcycle/satellite/detail/priors.hpp>
#include <creditcycle/satellite/detail/ridge.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

// How the data set the noise's shape and the penalty.
namespace creditcycle::detail::satellite {

/// The posterior mean of a logarithm, over a grid of `points` values from `first` to `last`. A mean
/// moves smoothly from one sample to the next, where the best of a grid would jump. `score` gives
/// the log posterior of a value in each lane.
template <Pack P>
double posterior_mean(double first, double last, Index points, FunctionRef<P, const P&> score) {
  const auto value = [=](Index i) {
    return first + ((last - first) * static_cast<double>((std::min)(i, points - 1)) /
                    static_cast<double>(points - 1));
  };
  std::vector<double> scores(points + P::size);
  for (Index i = 0; i < points; i += P::size) {
    P values{};
    for (Index lane = 0; lane < P::size; ++lane) {
      values.set(lane, value(i + lane));
    }
    score(values).store(&scores[i]);
  }
  const double best = *std::max_element(scores.begin(), scores.begin() + points);
  double sum = 0;
  double weights = 0;
  for (Index i = 0; i < points; ++i) {
    const double weight = std::exp(scores[i] - best);
    sum += weight * value(i);
    weights += weight;
  }
  Check("Satellite").that(std::isfinite(sum), "the drivers overflow; rescale them");
  return sum / weights;
}

/// The penalty that would give the expected reach, from the sum of the rate's squared errors.
template <NoiseNumber N>
N central_penalty(const N& squares, double observations) {
  return squares * (priors::unexplained / observations / (priors::reach * priors::reach));
}

/// The log posterior of a penalty at the best scale of the noise, up to a constant. It overwrites
/// `gram`, the lower triangle of [X y]'[X y] by rows, whose last pivot is then the ridge's misfit.
template <Pack P>
P score_of(WorkArray<P>& gram, Index terms, double observations, const P& penalty) {
  for (Index i = 0; i < terms; ++i) {
    gram[packed_index(i, i)] += penalty;
  }
  P log_pivots{};
  P log_misfit{};
  cholesky_packed(terms + 1, gram.data(), [&](const P& pivot) {
    log_pivots += log_misfit;
    log_misfit = log(pivot / penalty);
    return 1 / sqrt(pivot);
  });
  // Both logarithms are of multiples of the penalty.
  const P evidence = ((observations * (log_misfit + log(penalty))) + log_pivots) * -0.5;
  const P log_reach = (log_misfit - std::log(observations)) * 0.5;
  const P doubt = (log_reach - std::log(priors::reach)) / priors::reach_doubt;
  return evidence -
         (((priors::reach_degrees + 1) / 2) * log(1 + (doubt * doubt / priors::reach_degrees)));
}

/// The errors at the posterior mean of the log of the irregular share.
template <Real T>
Errors<T> weigh_shapes(const WorkMatrix& series, Index per_year) {
  using P = Lanes<T>;
  const Index terms = series.rows() - 1;
  ErrorFilter<P> filter(series, per_year);
  const Overlap overlap(filter.horizons(), per_year);
  const auto score = [&](const P& log_share) {
    WorkArray<P> gram = zero_triangle<P>(terms + 1);
    P log_variances{};
    double observations = 0;
    filter.run(irregular_variance(exp(log_share)),
               [&](const typename ErrorFilter<P>::Block& block) {
                 add_cross_products(block.values, terms + 1, ErrorFilter<P>::block_stride,
                                    block.count * P::size, gram.data());
                 log_variances += log(block.variances_product);
                 observations += overlap.worth * static_cast<double>(block.count);
               });
    Check("Satellite")
        .that(observations > 0, "the gaps leave no two rates close enough to compare");
    for (P& entry : gram) {
      entry *= overlap.worth;
    }
    const P penalty = central_penalty(gram[packed_index(terms, terms)], observations);
    return score_of(gram, terms, observations, penalty) -
           (((overlap.worth * log_variances) + log_share) * 0.5);
  };
  const double log_share = posterior_mean<P>(
      std::log(priors::least_irregular), std::log(priors::most_irregular), priors::shapes, score);
  return {filter, series, overlap, irregular_variance(std::exp(log_share))};
}

/// The penalty at the posterior mean of its logarithm.
template <Real T>
double weigh_penalties(const Matrix<T>& gram, double observations) {
  using P = Lanes<T>;
  const Index terms = gram.rows() - 1;
  WorkArray<P> copies(packed_index(terms + 1, 0));
  const auto score = [&](const P& log_penalty) {
    for (Index i = 0; i <= terms; ++i) {
      for (Index j = 0; j <= i; ++j) {
        copies[packed_index(i, j)] = P(gram(i, j));
      }
    }
    return score_of(copies, terms, observations, exp(log_penalty));
  };
  const double centre = std::log(central_penalty(gram(terms, terms), observations));
  return std::exp(posterior_mean<P>(centre - priors::penalties_below,
                                    centre + priors::penalties_above,
                                    priors::penalties_below + 1 + priors::penalties_above, score));
}

/// The cross products of series that are multiplied by `factors`.
template <Real T>
Matrix<T> scaled_gram(Matrix<T> gram, const Vector<T>& factors) {
  for (Index j = 0; j < gram.cols(); ++j) {
    for (Index i = j; i < gram.rows(); ++i) {
      gram(i, j) *= factors(i) * factors(j);
    }
  }
  return gram;
}

/// A factor on each series, by which drivers that the data support are shrunk less and the others
/// more, so that a few that matter are not lost among many. These are MacKay's (1992) updates,
/// under a Student's t prior on each driver's size. The mean square of the factors stays 1.
template <Real T>
Vector<T> relevance(const Matrix<T>& gram, double observations, double penalty) {
  constexpr auto group = static_cast<Index>(priors::memories.size());
  const Index terms = gram.rows() - 1;
  Index live = 0;
  for (Index i = 0; i < terms; ++i) {
    live += gram(i, i) > 0 ? 1 : 0;
  }
  Vector<T> factors = Vector<T>::Ones(terms + 1);
  for (int round = 0; round < priors::relevance_rounds && live > group; ++round) {
    const Ridge<T> ridge =
        solve_ridge(scaled_gram(gram, factors), penalty, std::vector<bool>(terms));
    const Matrix<T> inverse = inverse_lower(ridge);
    const double prior_variance = ridge.misfit / observations / penalty;
    double live_squares = 0;
    for (Index first = 0; first < terms; first += group) {
      const T* const own = ridge.coefficients.data() + first;
      const T* const doubts = inverse.data() + (first * terms);
      const T size = factors(first) * factors(first) * sum_of_products(own, own, group);
      const T paid = group - (penalty * sum_of_products(doubts, doubts, group * terms));
      const T square = (priors::relevance_degrees + (size / prior_variance)) /
                       (priors::relevance_degrees + paid);
      for (Index i = first; i < first + group; ++i) {
        factors(i) = std::sqrt(square);
        live_squares += gram(i, i) > 0 ? square : 0;
      }
    }
    multiply_by(std::sqrt(static_cast<double>(live) / live_squares), factors.data(), terms);
  }
  return factors;
}

}  // namespace creditcycle::detail::satellite
