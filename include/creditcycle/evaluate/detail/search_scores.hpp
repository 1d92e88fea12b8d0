#pragma once

#include <creditcycle/evaluate/diebold_mariano.hpp>
#include <creditcycle/evaluate/model_confidence_set.hpp>
#include <creditcycle/evaluate/search_result.hpp>

#include <algorithm>
#include <span>
#include <string>
#include <vector>

namespace creditcycle::detail::searching {

/// The size of the smallest group of leaders that each beat every later model, and do not differ
/// from one another; 0 if there is none. `errors` is in order of RMSE.
inline Index leading_group(std::span<const OriginSeries> errors, double significance) {
  const Index count = std::ssize(errors);
  const auto differ = [&](Index i, Index j) {
    return diebold_mariano(errors[i], errors[j]).rejects(significance);
  };
  // A leader brings into the group every model up to the last one that it does not beat.
  Index size = 1;
  for (Index leader = 0; leader < size; ++leader) {
    for (Index earlier = 0; earlier < leader; ++earlier) {
      if (differ(earlier, leader)) {
        return 0;
      }
    }
    for (Index rival = count - 1; rival >= size; --rival) {
      size = differ(leader, rival) ? size : rival + 1;
    }
  }
  return size < count ? size : 0;
}

/// Ranks, marks and tests the rows of a search at one of its horizons. It is a template so that
/// only those who search compile the confidence set.
template <Real T>
class Scorer {
 public:
  Scorer(DriverSearch& search, Index column)
      : search_(search), column_(column), horizon_(search.horizons[column]) {
    std::vector<Index> origins;
    for (Index row = 0; row < std::ssize(search.rows); ++row) {
      const OriginSeries& errors = errors_.emplace_back(search.rows[row].backtest.errors(horizon_));
      const std::vector<Index> own = errors.origins();
      origins.insert(origins.end(), own.begin(), own.end());
      score(row).forecasts = errors.size();
      if (errors.size() > 0) {
        score(row).rmse = rmse(errors);
      }
    }
    std::ranges::sort(origins);
    forecasts_ = std::unique(origins.begin(), origins.end()) - origins.begin();
    overlap_ = (horizon_ + errors_[0].stride() - 1) / errors_[0].stride();
    for (Index row = 0; row < std::ssize(errors_); ++row) {
      if (forecasts_ > 0 && errors_[row].size() == forecasts_) {
        ranked_.push_back(row);
      }
    }
    std::ranges::stable_sort(ranked_, {}, [&](Index row) { return *score(row).rmse; });
    for (Index place = 0; place < std::ssize(ranked_); ++place) {
      score(ranked_[place]).rank = place + 1;
    }
  }

  void test(double significance, Index max_drivers, ConfidenceSetOptions options) {
    if (const Index left = std::ssize(errors_) - std::ssize(ranked_); left > 0) {
      warn(std::to_string(left) + " of " + std::to_string(errors_.size()) +
           " models lack a forecast and are not ranked");
    }
    if (ranked_.empty()) {
      return;
    }
    scale_errors();
    for (Index drivers = 1; drivers <= max_drivers && forecasts_ > overlap_; ++drivers) {
      mark(drivers, significance);
    }
    options.block_length =
        options.block_length.value_or((std::max)(overlap_, default_block_length(forecasts_)));
    if (forecasts_ < 4 || forecasts_ < 3 * *options.block_length) {
      warn(std::to_string(forecasts_) + " forecasts are too few for a Model Confidence Set" +
           (forecasts_ > overlap_ ? "" : " and for marks"));
      return;
    }
    Matrix<T> losses(forecasts_, std::ssize(ranked_));
    for (Index j = 0; j < losses.cols(); ++j) {
      losses.col(j) = errors_[ranked_[j]].values().cwiseAbs2();
    }
    const ModelConfidenceSet set = model_confidence_set(losses, options);
    for (Index j = 0; j < losses.cols(); ++j) {
      score(ranked_[j]).confidence_p_value = set.p_values(j);
    }
    for (const std::string& warning : set.warnings) {
      warn(warning);
    }
  }

 private:
  SearchScore& score(Index row) { return search_.rows[row].scores[column_]; }

  void warn(const std::string& text) {
    search_.warnings.push_back("horizon " + std::to_string(horizon_) + ": " + text);
  }

  /// In units of the best RMSE, and capped so that no power of an exploding error overflows.
  void scale_errors() {
    const double least = *score(ranked_[0]).rmse;
    for (const Index row : ranked_) {
      std::vector<double> values;
      for (const double error : errors_[row].values()) {
        values.push_back(std::clamp(error / (least > 0 ? least : 1), -1e30, 1e30));
      }
      errors_[row] = {errors_[row].origins(), values, {horizon_, errors_[row].stride()}};
    }
  }

  void mark(Index drivers, double significance) {
    std::vector<Index> rows;
    std::vector<OriginSeries> errors;
    for (const Index row : ranked_) {
      if (std::ssize(search_.rows[row].drivers) == drivers) {
        rows.push_back(row);
        errors.push_back(errors_[row]);
      }
    }
    const Index size = leading_group(errors, significance);
    for (Index place = 0; place < size; ++place) {
      score(rows[place]).mark = size == 1 ? SignificanceMark::best : SignificanceMark::among_best;
    }
  }

  DriverSearch& search_;
  Index column_;
  Index horizon_;
  Index overlap_ = 1;
  Index forecasts_ = 0;
  std::vector<OriginSeries> errors_;
  std::vector<Index> ranked_;
};

}  // namespace creditcycle::detail::searching
