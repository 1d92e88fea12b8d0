#pragma once

#include <creditcycle/cointegration/deterministic.hpp>
#include <creditcycle/core/check.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/products.hpp>
#include <creditcycle/numeric/triangular_factor.hpp>

#include <algorithm>
#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail::cointegration {

/// One column of a system's regression.
struct Term {
  enum Kind { constant, trend, season, driver, level, change };

  Kind kind = constant;
  /// The season, driver or target.
  Index index = 0;
  Index lag = 0;

  [[nodiscard]] bool endogenous() const { return kind == level || kind == change; }
};

/// The columns [short run | long run | responses]. The coefficients of the long run have reduced
/// rank. A VAR has no long run, so one estimator serves it and the VECM.
struct Design {
  std::vector<Term> terms{};
  Index short_run = 0;
  Index long_run = 0;
  Index targets = 0;
  /// The longest lag of a level, which is the number of rows lost.
  Index order = 0;
  Index seasons = 0;
  Deterministic deterministic = Deterministic::none;

  [[nodiscard]] Index regressors() const { return short_run + long_run; }
  [[nodiscard]] Index columns() const { return regressors() + targets; }
  [[nodiscard]] bool corrects_errors() const { return long_run > 0; }
  /// The rows of the past that a forecast carries.
  [[nodiscard]] Index depth() const { return (std::max)(order, Index{1}); }

  void add_targets(Term::Kind kind, Index lag) {
    for (Index k = 0; k < targets; ++k) {
      terms.push_back({.kind = kind, .index = k, .lag = lag});
    }
  }

  /// A constant, a trend that is 1 in row 0, or a centred dummy whose season 0 holds row 0.
  [[nodiscard]] double fixed_value(const Term& term, Index row) const {
    if (term.kind == Term::season) {
      return (row % seasons == term.index ? 1 : 0) - (1 / static_cast<double>(seasons));
    }
    return term.kind == Term::trend ? static_cast<double>(row + 1) : 1;
  }
};

/// What a model and its data say about the columns.
struct Shape {
  Index targets = 0;
  Index drivers = 0;
  Index lags = 0;
  Deterministic deterministic = Deterministic::constant;
  Index seasons = 0;
};

/// A design that so far holds the free deterministic terms and the drivers.
inline Design exogenous_design(const Check& check, const Shape& shape) {
  check.between("the number of targets", shape.targets, 1, Limits::lags);
  check.between("seasons", shape.seasons, 0, Limits::lags);
  check.between("deterministic", static_cast<Index>(shape.deterministic), 0,
                static_cast<Index>(Deterministic::trend));
  const Index most = 2 + shape.seasons + shape.drivers + (shape.targets * (shape.lags + 1));
  check.size("the square of the number of regressors", {most, most});
  Design design{.targets = shape.targets,
                .order = shape.lags,
                .seasons = shape.seasons,
                .deterministic = shape.deterministic};
  design.terms.reserve(most);
  if (shape.deterministic >= Deterministic::constant) {
    design.terms.push_back({.kind = Term::constant});
  }
  if (shape.deterministic == Deterministic::trend) {
    design.terms.push_back({.kind = Term::trend});
  }
  for (Index season = 0; season + 1 < shape.seasons; ++season) {
    design.terms.push_back({.kind = Term::season, .index = season});
  }
  for (Index driver = 0; driver < shape.drivers; ++driver) {
    design.terms.push_back({.kind = Term::driver, .index = driver});
  }
  return design;
}

inline void refuse_restricted_terms(const Check& check, Deterministic deterministic) {
  check.that(deterministic != Deterministic::restricted_constant &&
                 deterministic != Deterministic::restricted_trend,
             "deterministic is a restricted case; it must be none, constant or trend");
}

/// y(t) on y(t-1), ..., y(t-p).
inline Design levels_design(const Check& check, const Shape& shape,
                            std::span<const Index> omitted_lags = {}) {
  check.between("lags", shape.lags, 0, Limits::lags);
  refuse_restricted_terms(check, shape.deterministic);
  for (const Index lag : omitted_lags) {
    check.between("an omitted lag", lag, 1, shape.lags);
  }
  Design design = exogenous_design(check, shape);
  for (Index lag = 1; lag <= shape.lags; ++lag) {
    if (std::ranges::find(omitted_lags, lag) == omitted_lags.end()) {
      design.add_targets(Term::level, lag);
    }
  }
  design.short_run = std::ssize(design.terms);
  design.add_targets(Term::level, 0);
  return design;
}

/// The terms of a VAR in levels that nests a VECM.
inline Deterministic unrestricted(Deterministic deterministic) {
  if (deterministic == Deterministic::restricted_constant) {
    return Deterministic::constant;
  }
  return deterministic == Deterministic::restricted_trend ? Deterministic::trend : deterministic;
}

/// The change of y(t) on p - 1 earlier changes, and on y(t-1) with any restricted term.
inline Design error_correction_design(const Check& check, const Shape& shape) {
  check.between("lags", shape.lags, 1, Limits::lags);
  Design design = exogenous_design(check, shape);
  for (Index lag = 1; lag < shape.lags; ++lag) {
    design.add_targets(Term::change, lag);
  }
  design.short_run = std::ssize(design.terms);
  design.add_targets(Term::level, 1);
  if (shape.deterministic == Deterministic::restricted_constant) {
    design.terms.push_back({.kind = Term::constant});
  } else if (shape.deterministic == Deterministic::restricted_trend) {
    design.terms.push_back({.kind = Term::trend});
  }
  design.long_run = std::ssize(design.terms) - design.short_run;
  design.add_targets(Term::change, 0);
  return design;
}

template <Real T>
std::string term_name(const Term& term, const Sample<T>& sample) {
  if (term.endogenous()) {
    return sample.target_names()[term.index] + (term.kind == Term::change ? " change" : "") +
           (term.lag > 0 ? " lag " + std::to_string(term.lag) : "");
  }
  if (term.kind == Term::driver) {
    return sample.driver_names()[term.index];
  }
  if (term.kind == Term::season) {
    return "season " + std::to_string(term.index + 1);
  }
  return term.kind == Term::trend ? "trend" : "constant";
}

/// changes[i] = levels[i] - levels[i - 1].
template <Real T>
void copy_changes(const T* levels, T* changes, Index count) {
  using P = Lanes<T>;
  Index i = 0;
  for (; i + P::size <= count; i += P::size) {
    (P::load(levels + i) - P::load(levels + i - 1)).store(changes + i);
  }
  for (; i < count; ++i) {
    changes[i] = levels[i] - levels[i - 1];
  }
}

/// Writes the design's rows from `first` on; its row 0 is the sample's row `order`.
template <Real T>
void fill_rows(const Design& design, const Sample<T>& sample, Index first, RowBlock<T> block) {
  const typename Sample<T>::View targets = sample.targets();
  const typename Sample<T>::View drivers = sample.drivers();
  const Index rows = block.rows();
  for (Index j = 0; j < block.cols(); ++j) {
    const Term& term = design.terms[j];
    const Index row = design.order + first - term.lag;
    T* const column = column_of(block, j);
    if (term.kind == Term::constant) {
      std::fill_n(column, rows, T{1});
    } else if (term.kind == Term::trend || term.kind == Term::season) {
      for (Index i = 0; i < rows; ++i) {
        column[i] = design.fixed_value(term, row + i);
      }
    } else {
      const T* const values = column_of(term.endogenous() ? targets : drivers, term.index) + row;
      if (term.kind == Term::change) {
        copy_changes(values, column, rows);
      } else {
        std::copy_n(values, rows, column);
      }
    }
  }
}

/// The same for the first `rows` rows of a matrix.
template <Real T>
void fill_rows(const Design& design, const Sample<T>& sample, Index first, Index rows,
               Matrix<T>& into) {
  fill_rows<T>(design, sample, first,
               {into.data(), rows, into.cols(), Eigen::OuterStride<>(into.rows())});
}

}  // namespace creditcycle::detail::cointegration
