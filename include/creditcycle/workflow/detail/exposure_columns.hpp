#pragma once

#include <creditcycle/core/detail/huge_pages.hpp>
#include <creditcycle/credit/exposure.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace creditcycle::detail::portfolio_files {

/// The fields of `Exposure`, column by column. Filling the exposures themselves so would stream all
/// their bytes through the cache once for each column.
struct ExposureColumns {
  static constexpr std::int16_t no_grade = -1;

  std::vector<std::int16_t> grades{};
  std::vector<Stage> stages{};
  std::vector<Repayment> repayments{};
  std::vector<double> ead{};
  std::vector<double> lgd{};
  std::vector<double> maturity{};
  std::vector<double> effective_rate{};
  // These are empty if the file lacks them. NaN or `no_grade` marks a row that does.
  std::vector<double> pd{};
  std::vector<double> prepayment{};
  std::vector<double> age{};
  std::vector<double> origination_pd{};
  std::vector<std::int16_t> origination_grades{};

  /// Makes them in a block that stays in the cache, where the fields that the file lacks need no
  /// writing, and copies that out.
  [[nodiscard]] std::vector<Exposure> exposures() const {
    constexpr std::size_t block_size = 128;
    std::vector<Exposure> all;
    reserve_large(all, grades.size());
    std::vector<Exposure> block(block_size);
    for (std::size_t first = 0; first < grades.size(); first += block_size) {
      block.resize((std::min)(block_size, grades.size() - first));
      fill(block, first);
      all.insert(all.end(), block.begin(), block.end());
    }
    return all;
  }

 private:
  void fill(std::span<Exposure> block, std::size_t first) const {
    std::size_t row = first;
    for (Exposure& exposure : block) {
      exposure.grade = grades[row];
      exposure.ead = ead[row];
      exposure.lgd = lgd[row];
      exposure.maturity = maturity[row];
      exposure.effective_rate = effective_rate[row];
      exposure.stage = stages[row];
      exposure.repayment = repayments[row];
      ++row;
    }
    const auto take = [&](const std::vector<double>& column,
                          std::optional<double> Exposure::* field) {
      for (std::size_t k = 0; k < block.size() && !column.empty(); ++k) {
        const double value = column[first + k];
        block[k].*field = std::isnan(value) ? std::nullopt : std::optional(value);
      }
    };
    take(pd, &Exposure::pd);
    take(prepayment, &Exposure::prepayment);
    take(age, &Exposure::age);
    take(origination_pd, &Exposure::origination_pd);
    for (std::size_t k = 0; k < block.size() && !origination_grades.empty(); ++k) {
      const Index grade = origination_grades[first + k];
      block[k].origination_grade = grade == no_grade ? std::nullopt : std::optional(grade);
    }
  }
};

}  // namespace creditcycle::detail::portfolio_files
