#pragma once

#include <creditcycle/frailty/detail/chebyshev.hpp>
#include <creditcycle/frailty/detail/mode.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace creditcycle::detail::frailty {

/// Of each period's deviation from the mode, over the weighted draws.
template <Real T>
struct DrawMoments {
  Vector<T> mean;
  Vector<T> half_square;
};

/// Each period's remainder r(e): its log-density at the mode plus e, less the quadratic expansion.
/// That is a smooth function of one number, so a Chebyshev series in e / reach stands for it.
template <Real T>
class Remainders {
 public:
  /// `reach` is each period's largest deviation.
  void interpolate(const StateSpace<T>& model, const Mode<T>& mode, const Vector<T>& reach) {
    // At the most nodes the error is still far below the simulation's, for loadings up to 10.
    constexpr Index fewest_nodes = 16;
    constexpr Index enough_nodes = 250;
    for (Index nodes = fewest_nodes; !fit(model, mode, reach, nodes) && nodes < enough_nodes;) {
      nodes += nodes / 4 * 2;  // half as many again, and even
    }
  }

  [[nodiscard]] const Chebyshev<T>& rule() const { return rule_; }
  [[nodiscard]] Index size() const { return coefficients_.rows(); }
  [[nodiscard]] const T* series(Index period) const { return &coefficients_(0, period); }

  /// `quadrature`, periods x nodes, holds the weights with which the nodes stand for the draws.
  /// Adds each count's mean slope to `by_offset`, and to `by_loadings` each cell's sum of the means
  /// of slope x deviation.
  DrawMoments<T> expect(const StateSpace<T>& model, const Mode<T>& mode, const Vector<T>& reach,
                        const Matrix<T>& quadrature, Work<Matrix<T>>& by_offset,
                        Vector<T>& by_loadings) const {
    DrawMoments<T> moments{Vector<T>::Zero(reach.size()), Vector<T>::Zero(reach.size())};
    Matrix<T> weighted(reach.size(), size());
    for (Index n = 0; n < size(); ++n) {
      for (Index t = 0; t < reach.size(); ++t) {
        const T e = reach(t) * rule_.nodes(n);
        weighted(t, n) = e * quadrature(t, n);
        moments.mean(t) += weighted(t, n);
        moments.half_square(t) += e * weighted(t, n) / 2;
      }
    }
    Buffer signal;
    Buffer slope;
    for (Index first = 0; first < reach.size(); first += block) {
      for (Index j = 0; j < model.loadings.size(); ++j) {
        for (Index n = 0; n < size(); ++n) {
          const Stretch<T> counts = moved(model, mode, reach, first, j, rule_.nodes(n), signal);
          model.density.evaluate(counts, {.sum = false, .slope = slope.data()});
          add_products(T{1}, slope.data(), &quadrature(first, n), &by_offset(first, j),
                       counts.size);
          by_loadings(j) += sum_of_products(slope.data(), &weighted(first, n), counts.size);
        }
      }
    }
    return moments;
  }

 private:
  /// So many periods of one cell go through all the nodes while they are in the cache.
  static constexpr Index block = 128;
  using Buffer = std::array<T, block>;

  /// A block of cell `j`, with the frailty moved by `node` times its reach.
  static Stretch<T> moved(const StateSpace<T>& model, const Mode<T>& mode, const Vector<T>& reach,
                          Index first, Index j, T node, Buffer& signal) {
    const Index count = (std::min)(block, reach.size() - first);
    std::copy_n(&mode.signal(first, j), count, signal.data());
    subtract_multiple(-node * model.loadings(j), &reach(first), signal.data(), count);
    return {&model.counts.defaults(first, j), &model.counts.obligors(first, j), signal.data(),
            count};
  }

  /// Returns whether each period's last two coefficients, which bound the error of a geometric
  /// series, are below the tolerance or rounding.
  bool fit(const StateSpace<T>& model, const Mode<T>& mode, const Vector<T>& reach, Index nodes) {
    constexpr T tolerance = 1e-8;
    constexpr T rounding = 1e-14;
    if (rule_.nodes.size() != nodes) {
      rule_ = Chebyshev<T>(nodes);
    }
    const Index periods = reach.size();
    Work<Matrix<T>> values(periods, nodes + 1);  // the last column is at the mode
    std::fill_n(values.data(), values.size(), T{0});
    Buffer signal;
    for (Index first = 0; first < periods; first += block) {
      for (Index j = 0; j < model.loadings.size(); ++j) {
        for (Index n = 0; n <= nodes; ++n) {
          const T node = n < nodes ? rule_.nodes(n) : 0;
          model.density.evaluate(moved(model, mode, reach, first, j, node, signal),
                                 {.add_values = &values(first, n)});
        }
      }
    }
    Work<Matrix<T>> remainders(nodes, periods);
    for (Index t = 0; t < periods; ++t) {
      for (Index n = 0; n < nodes; ++n) {
        const T e = reach(t) * rule_.nodes(n);
        remainders(n, t) =
            values(t, n) - values(t, nodes) - (e * (mode.score(t) - (e * mode.information(t) / 2)));
      }
    }
    coefficients_ = cross_product(rule_.transform, remainders);
    const Vector<T> ones = Vector<T>::Ones(model.loadings.size());
    const Vector<T> obligors = product(model.counts.obligors, ones);
    for (Index t = 0; t < periods; ++t) {
      const T tail = std::abs(coefficients_(nodes - 1, t)) + std::abs(coefficients_(nodes - 2, t));
      if (tail > tolerance + (rounding * (obligors(t) - values(t, nodes)))) {
        return false;
      }
    }
    return true;
  }

  Chebyshev<T> rule_;
  Matrix<T> coefficients_;  ///< terms x periods
};

}  // namespace creditcycle::detail::frailty
