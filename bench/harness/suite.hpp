#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

// What a benchmark program is written with. See bench/README.md.
namespace bench {

/// The folder of the bundled data.
std::filesystem::path data();

/// Which side of a peer's answer is acceptable however far, such as a higher likelihood.
enum class Better { neither, higher, lower };

/// Answers agree if each differs by at most `absolute` + `relative` x the peer's largest magnitude.
struct Agreement {
  double relative = 1e-6;
  double absolute = 0;
  Better better = Better::neither;
};

/// A matrix stored column by column.
struct Numbers {
  std::ptrdiff_t rows = 0;
  std::ptrdiff_t columns = 0;
  std::vector<double> values{};
};

/// A number, a `std::vector` of numbers or an Eigen expression.
template <class T>
concept Numeric = std::is_arithmetic_v<T> || requires(const T& values) { values.eval(); } ||
                  requires(const T& values) { static_cast<double>(*values.begin()); };

template <Numeric T>
Numbers to_numbers(const T& source) {
  if constexpr (std::is_arithmetic_v<T>) {
    return {1, 1, {static_cast<double>(source)}};
  } else if constexpr (requires { source.eval(); }) {
    const auto& matrix = source.eval();
    Numbers numbers{matrix.rows(), matrix.cols()};
    numbers.values.reserve(matrix.size());
    for (std::ptrdiff_t j = 0; j < matrix.cols(); ++j) {
      for (std::ptrdiff_t i = 0; i < matrix.rows(); ++i) {
        numbers.values.push_back(static_cast<double>(matrix(i, j)));
      }
    }
    return numbers;
  } else {
    return {std::ssize(source), 1, std::vector<double>(source.begin(), source.end())};
  }
}

/// One run of one case, in a process of its own.
class Run {
 public:
  Run(std::string name, int size, std::filesystem::path shared)
      : name_(std::move(name)), size_(size), shared_(std::move(shared)) {}

  /// The factor of a growth case: 1, 10 or 100.
  int scale() const { return size_; }
  /// The threads that a study or a scaling case is to use.
  int threads() const { return size_; }

  /// Gives the peers a matrix, bit for bit.
  template <Numeric T>
  void share(const std::string& name, const T& values) const {
    if (!shared_.empty()) {
      write_matrix(name, to_numbers(values));
    }
  }

  /// Times `work`, and returns one of its results. Call it once in a case.
  template <std::invocable Work>
  std::invoke_result_t<Work> time(Work work) const {
    std::optional<std::invoke_result_t<Work>> result;
    measure([&](std::int64_t repeats) {
      for (std::int64_t i = 0; i < repeats; ++i) {
        result.reset();
        result.emplace(work());
        // The compiler must assume that this reads the result and changes what `work` reads.
        asm volatile("" : : "r"(&result), "r"(&work) : "memory");
      }
    });
    return std::move(result).value();
  }

  /// A result to compare with the peers' answer of that name, or between thread counts.
  template <Numeric T>
  void answer(const std::string& name, const T& values, Agreement agreement = {}) const {
    print_answer(name, to_numbers(values), agreement);
  }

 private:
  void write_matrix(const std::string& name, const Numbers& numbers) const;
  void measure(const std::function<void(std::int64_t)>& repeat) const;
  static void print_answer(const std::string& name, const Numbers& numbers, Agreement agreement);

  std::string name_;
  int size_;
  std::filesystem::path shared_;
};

/// The ratios of the peer's time to ours that a workload must reach, and that it aims for.
struct Race {
  /// Scripts in bench/. The ratios apply to the fastest that can run.
  std::vector<std::string> peers{};
  double reach = 0;
  double aim = 0;
};

struct Budget {
  double seconds = 0;
  double megabytes = 200;
};

/// The cases of one program.
class Suite {
 public:
  using Body = std::function<void(const Run&)>;

  /// On one thread, beside its peers.
  void workload(const std::string& name, const Race& race, Body body);
  /// A whole study on two threads.
  void study(const std::string& name, Budget budget, Body body);
  /// At 1, 10 and 100 times the usual size.
  void growth(const std::string& name, Body body);
  /// On one thread and on two, whose answers must be identical.
  void scaling(const std::string& name, Body body);
  /// One call at fixed parameters.
  void latency(const std::string& name, Body body);

  /// With no arguments, lists the cases. With `CASE [SIZE [FOLDER]]`, runs one, and puts the
  /// matrices that it shares in the folder.
  int run(int argc, char** argv) const;

 private:
  struct Case {
    std::string name;
    std::string description;
    Body body;
  };

  std::vector<Case> cases_;
};

}  // namespace bench
