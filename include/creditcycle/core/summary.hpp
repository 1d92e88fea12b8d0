#pragma once

#include <creditcycle/core/detail/format.hpp>
#include <creditcycle/core/normal.hpp>

#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle {

/// How far a fit can be trusted, from best to worst.
enum class Status {
  /// The search met its tolerance, or the estimate is in closed form.
  converged,
  /// The search stopped short of its tolerance; the estimate is the best found.
  not_converged,
  /// No acceptable estimate exists. A backtest records the window as failed.
  unsound
};

/// "converged", "not converged" or "unsound".
inline std::string_view to_string(Status status) {
  if (status == Status::converged) {
    return "converged";
  }
  return status == Status::not_converged ? "not converged" : "unsound";
}

/// Writes a status in words, and a summary as tables followed by its notes and warnings.
inline std::ostream& operator<<(std::ostream& out, Status status) {
  return out << to_string(status);
}

/// One row of a coefficient table. What was not estimated is NaN, and prints as a dash.
struct Coefficient {
  std::string name{};   ///< The regressor or the parameter.
  double estimate = 0;  ///< In the units of the model's equation.
  double standard_error = std::numeric_limits<double>::quiet_NaN();  ///< Of the estimate.
  double statistic = std::numeric_limits<double>::quiet_NaN();       ///< t or z, against zero.
  double p_value = std::numeric_limits<double>::quiet_NaN();         ///< Two-sided.
};

/// A figure that describes a fit, such as R-squared.
struct Statistic {
  std::string name{};  ///< As it is printed.
  double value = 0;    ///< NaN prints as a dash.
};

/// What a fit reports, as data. It prints as a table.
struct Summary {
  /// The model and its main options, in one line.
  std::string title{};
  /// The rows of the table, in the order that the model's page gives.
  std::vector<Coefficient> coefficients{};
  /// Those that were fitted, without the rows spent on lags.
  std::ptrdiff_t observations = 0;
  /// The free parameters that AIC and BIC count, variances included.
  std::ptrdiff_t parameters = 0;
  /// Empty for a model that has none.
  std::optional<double> log_likelihood{};
  /// Further figures, in the order in which they are printed.
  std::vector<Statistic> statistics{};
  /// The same as the fit's `status()`.
  Status status = Status::converged;
  /// Facts about the method, which need no action.
  std::vector<std::string> notes{};
  /// Reasons to doubt the fit. A composite's include those of its parts.
  std::vector<std::string> warnings{};

  /// 2 k - 2 log L.
  [[nodiscard]] std::optional<double> aic() const { return criterion(2); }
  /// k log n - 2 log L.
  [[nodiscard]] std::optional<double> bic() const {
    return criterion(std::log(static_cast<double>(observations)));
  }

 private:
  [[nodiscard]] std::optional<double> criterion(double penalty) const {
    if (!log_likelihood) {
      return std::nullopt;
    }
    return (penalty * static_cast<double>(parameters)) - (2 * *log_likelihood);
  }
};

inline std::ostream& operator<<(std::ostream& out, const Summary& summary) {
  using detail::format_cell;
  std::vector<std::vector<std::string>> table;
  if (!summary.coefficients.empty()) {
    table.push_back({"", "estimate", "std. error", "statistic", "p-value"});
  }
  for (const Coefficient& row : summary.coefficients) {
    table.push_back({row.name, format_cell(row.estimate), format_cell(row.standard_error, 4),
                     format_cell(row.statistic, 4), detail::format_p_value(row.p_value)});
  }
  std::vector<std::vector<std::string>> figures;
  if (summary.observations > 0) {
    figures.push_back({"observations", std::to_string(summary.observations)});
  }
  const auto add = [&figures](const char* name, std::optional<double> value) {
    if (value) {
      figures.push_back({name, format_cell(*value, 7)});
    }
  };
  add("log-likelihood", summary.log_likelihood);
  add("AIC", summary.aic());
  add("BIC", summary.bic());
  for (const Statistic& statistic : summary.statistics) {
    figures.push_back({statistic.name, format_cell(statistic.value)});
  }
  if (summary.status != Status::converged) {
    figures.push_back({"status", std::string(to_string(summary.status))});
  }
  out << summary.title << '\n' << detail::format_table(table) << detail::format_table(figures);
  for (const std::string& note : summary.notes) {
    out << "Note: " << note << '\n';
  }
  for (const std::string& warning : summary.warnings) {
    out << "Warning: " << warning << '\n';
  }
  return out;
}

namespace detail {

/// A coefficient tested against zero by the normal distribution.
inline Coefficient z_coefficient(std::string name, double estimate, double standard_error) {
  const double statistic =
      standard_error > 0 ? estimate / standard_error : std::numeric_limits<double>::quiet_NaN();
  return {.name = std::move(name),
          .estimate = estimate,
          .standard_error = standard_error,
          .statistic = statistic,
          .p_value = 2 * normal_cdf(-std::abs(statistic))};
}

}  // namespace detail
}  // namespace creditcycle
