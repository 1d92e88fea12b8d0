#pragma once

#include <creditcycle/core/detail/function_ref.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace creditcycle::detail {

struct IntegratedPiece {
  double from;
  double to;
  double value;
  double error;
};

/// The four-point Lobatto rule with its Kronrod extension (Gander and Gautschi, 2000). Both ends
/// are nodes, so no step of a monotone function goes unseen.
inline IntegratedPiece integrate_piece(RealFunction function, double from, double to) {
  const double half = (to / 2) - (from / 2);
  const double middle = from + half;
  const auto pair = [&](double node) {
    return function(middle - (half * node)) + function(middle + (half * node));
  };
  const double ends = function(from) + function(std::nextafter(to, from));
  const double outer = pair(std::sqrt(2.0 / 3));
  const double inner = pair(std::sqrt(0.2));
  const double fine = (77 * ends + 432 * outer + 625 * inner + 672 * function(middle)) / 1470;
  return {from, to, half * fine, half * std::abs(fine - ((ends + 5 * inner) / 6))};
}

/// The integral from the least of the `breaks` to the greatest. The function is continuous from the
/// right and may jump. The worst piece is halved, at most 400 times, until the errors of the
/// coarser rule sum to a millionth of the integral; a smooth function is then good to about ten
/// digits.
inline double integrate(RealFunction function, std::vector<double> breaks) {
  std::sort(breaks.begin(), breaks.end());
  std::vector<IntegratedPiece> pieces;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    if (breaks[i - 1] < breaks[i]) {
      pieces.push_back(integrate_piece(function, breaks[i - 1], breaks[i]));
    }
  }
  for (int halvings = 0;; ++halvings) {
    double value = 0;
    double error = 0;
    std::size_t worst = 0;
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      value += pieces[i].value;
      error += pieces[i].error;
      worst = pieces[i].error > pieces[worst].error ? i : worst;
    }
    if (halvings == 400 || error <= 1e-6 * std::abs(value)) {
      return value;
    }
    const IntegratedPiece piece = pieces[worst];
    const double middle = (piece.from / 2) + (piece.to / 2);
    pieces[worst] = integrate_piece(function, piece.from, middle);
    pieces.push_back(integrate_piece(function, middle, piece.to));
  }
}

}  // namespace creditcycle::detail
