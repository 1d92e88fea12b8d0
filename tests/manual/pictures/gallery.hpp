#pragma once

#include <creditcycle/core/forecast.hpp>
#include <creditcycle/core/sample.hpp>
#include <creditcycle/data/frame.hpp>

#include "support/charts.hpp"

#include <filesystem>
#include <string>
#include <utility>

// The manual's pictures. Each is a chart of examples/support, as a file of its own.
namespace pictures {

namespace cc = creditcycle;

/// Where the bundled data are read, and the pictures are written.
class Gallery {
 public:
  Gallery(std::filesystem::path data, std::filesystem::path output)
      : data_(std::move(data)), output_(std::move(output)) {}

  [[nodiscard]] const std::filesystem::path& data() const { return data_; }
  [[nodiscard]] cc::Frame read(const std::string& file) const;
  /// Writes NAME.svg from what `example::html` made of a chart. It has a white ground of its own,
  /// so that it can be read on a dark page too.
  void write(const std::string& name, const std::string& figure) const;

 private:
  std::filesystem::path data_;
  std::filesystem::path output_;
};

/// The central band of a forecast that holds `percent` per cent of a target's outcomes.
template <class Forecast>
  requires requires(const Forecast& forecast) { forecast.quantile(0.5); }
example::Band band(const Forecast& forecast, int percent, const std::string& suffix = "",
                   cc::Index target = 0) {
  const double tail = (100 - percent) / 200.0;
  return {.name = std::to_string(percent) + "% band" + suffix,
          .lower = cc::Vector<>(forecast.quantile(tail).col(target)),
          .upper = cc::Vector<>(forecast.quantile(1 - tail).col(target))};
}

void draw_forecasts(const Gallery& gallery);
void draw_estimates(const Gallery& gallery);
void draw_tutorial(const Gallery& gallery);

}  // namespace pictures
