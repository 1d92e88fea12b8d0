#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/data/detail/words.hpp>

#include <cmath>
#include <string_view>
#include <vector>

namespace creditcycle {

/// Whether a series is a level that wanders off, such as a price index or GDP, so that only its
/// growth can drive a rate. It must be positive, with eight values or more, and slow: its
/// logarithm's changes have under a fifth of that logarithm's variance. Then a name that says rate,
/// yield, spread, growth or volatility rules it out, and one that says index, level or price rules
/// it in. Any other must rise along a line in logs, which explains 90% of their variance, or 50%
/// where the series ends above 40 and so is hardly a rate in per cent. NaN is passed over.
inline bool is_trending_level(const Vector<double>& series, std::string_view name = "") {
  std::vector<double> logs;
  for (const double value : series) {
    if (value <= 0) {
      return false;
    }
    if (std::isfinite(value)) {
      logs.push_back(std::log(value));
    }
  }
  const Index size = std::ssize(logs);
  if (size < 8) {
    return false;
  }
  const auto centred = [](const Eigen::ArrayXd& x) -> Eigen::ArrayXd { return x - x.mean(); };
  const Eigen::ArrayXd level = centred(Eigen::ArrayXd::Map(logs.data(), size));
  const double variance = level.square().mean();
  if (!(5 * centred(level.tail(size - 1) - level.head(size - 1)).square().mean() < variance)) {
    return false;
  }
  using detail::csv::has_word;
  const detail::csv::Words words = detail::csv::words_of(name);
  const bool named_level = has_word(words, "index|indices|price|prices|hpi");
  if (has_word(words,
               "growth|change|inflation|yoy|qoq|volatility|vix|spread|yield|ratio|gap|%|pct|"
               "percent|bp|bps|confidence|sentiment") ||
      (!named_level && has_word(words, "rate|unemployment"))) {
    return false;
  }
  const Eigen::ArrayXd time = centred(Eigen::ArrayXd::LinSpaced(size, 0, 1));
  const double correlation = (time * level).mean() / std::sqrt(time.square().mean() * variance);
  const double explained = std::exp(logs.back()) > 40 ? 0.5 : 0.9;
  return named_level || has_word(words, "level") || correlation > std::sqrt(explained);
}

}  // namespace creditcycle
