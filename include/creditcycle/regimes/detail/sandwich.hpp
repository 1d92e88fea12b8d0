// Robust standard errors from the scores of the observations.
#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/standard_errors.hpp>
#include <creditcycle/core/types.hpp>

#include <cmath>
#include <optional>
#include <string>
#include <vector>

namespace creditcycle::detail {

struct Sandwich {
  StandardErrors errors = StandardErrors::classical;
  std::optional<Index> bandwidth{};

  [[nodiscard]] bool robust() const { return errors != StandardErrors::classical; }

  void check_for(const Check& check, Index rows) const {
    check.between("errors", static_cast<Index>(errors), 0, std::ssize(standard_error_names) - 1);
    check.between("bandwidth", bandwidth.value_or(0), 0, rows - 1);
  }

  /// A matrix M such that M'M is the middle of the sandwich. `scores` has a row for each
  /// observation. Sums over a moving window give exactly Bartlett's weights.
  template <Real T>
  [[nodiscard]] Matrix<T> root(const Matrix<T>& scores, Index parameters) const {
    const Index rows = scores.rows();
    if (errors == StandardErrors::hc1) {
      return scores * std::sqrt(T(rows) / T(rows - parameters));
    }
    const Index lags = bandwidth.value_or(Index(4 * std::pow(double(rows) / 100, 2.0 / 9)));
    Matrix<T> sums = Matrix<T>::Zero(rows + lags, scores.cols());
    for (Index lag = 0; lag <= lags; ++lag) {
      sums.middleRows(lag, rows) += scores;
    }
    return sums / std::sqrt(T(lags + 1));
  }

  void add_note(std::vector<std::string>& notes) const {
    if (robust()) {
      notes.emplace_back(errors == StandardErrors::hc1
                             ? "the standard errors are robust to heteroskedasticity (HC1)"
                             : "the standard errors are robust to heteroskedasticity and "
                               "autocorrelation (Newey-West)");
    }
  }
};

}  // namespace creditcycle::detail
