#pragma once

#include <creditcycle/core/detail/deferred.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/migration/detail/chain.hpp>
#include <creditcycle/migration/detail/curves.hpp>
#include <creditcycle/migration/rating_scale.hpp>

#include <array>
#include <cmath>
#include <string_view>
#include <utility>

// The stored forms of a transition matrix and a term structure. Loading rescales nothing.
namespace creditcycle::detail::migration {

inline constexpr std::array<std::string_view, 2> withdrawn_names{"exclude", "keep"};
inline constexpr std::array<std::string_view, 3> support_names{"observed", "reaches_empty",
                                                               "empty"};

inline double read_period_years(const RecordView& record) {
  const double years = record["period_years"].number(0, 1'000);
  record["period_years"].require(years > 0, "must be positive");
  return years;
}

template <Deferred = void>
Record chain_record(const Chain& chain, double period_years) {
  Record empty = Record::list();
  for (Index grade = 0; grade < chain.grades(); ++grade) {
    if (chain.empty[grade]) {
      empty.add(chain.scale.name(grade));
    }
  }
  return Record::of_type("transition_matrix")
      .set("scale", chain.scale)
      .set("period_years", period_years)
      .set("probabilities", chain.rows)
      .set("empty_grades", std::move(empty));
}

template <Deferred = void>
Chain read_chain(const RecordView& record) {
  record.expect_type("transition_matrix");
  const auto scale = record["scale"].as<RatingScale>();
  const Index grades = scale.grades();
  const RecordView cells = record["probabilities"];
  Chain chain{scale, cells.matrix(grades), std::vector<bool>(grades)};
  cells.require(chain.rows.cols() == grades + 1 || chain.rows.cols() == grades + 2,
                "must have a column for each grade, for default, and perhaps for withdrawal");
  for (Index i = 0; i < grades; ++i) {
    cells.require(chain.rows.row(i).minCoeff() >= 0 && std::abs(chain.rows.row(i).sum() - 1) < 1e-9,
                  "must have rows of probabilities that sum to 1");
  }
  for (const RecordView& name : record["empty_grades"].items()) {
    const Index grade = scale.find(name.text()).value_or(grades);
    name.require(grade < grades, "must be a grade of the scale");
    chain.empty[grade] = true;
  }
  return chain;
}

template <Deferred = void>
Record curves_record(const Curves<double>& curves) {
  Record support = Record::list();
  for (const Support grade : curves.support) {
    support.add(Record::choice(grade, support_names));
  }
  return Record::of_type("pd_term_structure")
      .set("scale", curves.scale)
      .set("period_years", curves.period_years)
      .set("cumulative", curves.cumulative)
      .set("support", std::move(support))
      .set("warnings", curves.warnings);
}

template <Deferred = void>
Curves<double> read_curves(const RecordView& record) {
  record.expect_type("pd_term_structure");
  const auto scale = record["scale"].as<RatingScale>();
  Curves<double> curves =
      curves_from(record["cumulative"].matrix(RecordView::any_size, scale.grades()),
                  PdForm::cumulative, read_period_years(record), scale);
  curves.support.clear();
  for (const RecordView& grade : record["support"].items(scale.grades())) {
    curves.support.push_back(grade.choice<Support>(support_names));
  }
  curves.warnings = record["warnings"].texts();
  return curves;
}

}  // namespace creditcycle::detail::migration
