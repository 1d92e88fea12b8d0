#pragma once

#include <creditcycle/data/read_migration_table.hpp>
#include <creditcycle/migration/rating_scale.hpp>
#include <creditcycle/migration/transition_matrix.hpp>

#include "support/test.hpp"

namespace test {

/// S&P's average one-year matrix.
inline cc::TransitionMatrix<> sp_matrix() {
  const auto table = cc::read_migration_table(data_file("sp_transition_average.csv"));
  return cc::TransitionMatrix<>(table.values, cc::RatingScale::recognise(table.grades));
}

inline cc::RatingScale two_grades() { return cc::RatingScale({"A", "B"}); }

}  // namespace test
