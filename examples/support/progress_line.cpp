#include "support/progress_line.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <chrono>
#include <iostream>
#include <mutex>

#ifdef _WIN32
#include <io.h>
#else
#include <unistd.h>
#endif

namespace example {

class ProgressLine::Line {
 public:
  explicit Line(const std::string& label) : label_(shorten(printable(label), 40)) {}
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;
  ~Line() { wipe(); }

  void show(std::size_t done, std::size_t total) {
    const std::scoped_lock lock(mutex_);
    if (done >= total) {
      wipe();
    } else if (Clock::now() - drawn_at_ >= std::chrono::milliseconds(150)) {
      draw(static_cast<double>(done) / static_cast<double>(total));
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  void draw(double share) {
    constexpr std::size_t bar = 24;
    const auto filled = std::min(bar, static_cast<std::size_t>(share * bar));
    const std::string text = label_ + " [" + std::string(filled, '#') +
                             std::string(bar - filled, '.') + "] " + fixed_text(100 * share, 0) +
                             '%';
    std::cerr << '\r' + text << std::flush;
    drawn_width_ = width(text);
    drawn_at_ = Clock::now();
  }

  void wipe() {
    if (drawn_width_ > 0) {
      std::cerr << '\r' + std::string(drawn_width_, ' ') + '\r' << std::flush;
    }
    drawn_width_ = 0;
  }

  std::string label_;
  std::mutex mutex_;
  Clock::time_point drawn_at_ = Clock::now();
  std::size_t drawn_width_ = 0;
};

ProgressLine::ProgressLine(const std::string& label) {
  constexpr int standard_error = 2;
  if (isatty(standard_error) != 0) {
    line_ = std::make_shared<Line>(label);
  }
}

bool ProgressLine::operator()(std::size_t done, std::size_t total) const {
  if (line_) {
    line_->show(done, total);
  }
  return true;
}

}  // namespace example
