#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/types.hpp>

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace creditcycle::detail {

/// Named columns in shared immutable storage, seen from row `first` on.
template <Real Scalar>
struct Columns {
  using View = Eigen::Map<const Matrix<Scalar>, Eigen::Unaligned, Eigen::OuterStride<>>;

  std::shared_ptr<const Matrix<Scalar>> values;
  std::shared_ptr<const std::vector<std::string>> names;
  Index first = 0;
  /// Whether the names are the user's, and so may be matched.
  bool named = false;

  /// Without `names`, the columns are called `stem` if there is one, else `stem`1, `stem`2, ...
  static Columns of(Matrix<Scalar> values, std::vector<std::string> names, std::string_view stem) {
    const bool given = !names.empty();
    if (!given) {
      for (Index j = 0; j < values.cols(); ++j) {
        names.push_back(std::string(stem) + (values.cols() > 1 ? std::to_string(j + 1) : ""));
      }
    }
    Check("Sample").equal("the number of names", std::ssize(names), values.cols());
    return {.values = std::make_shared<const Matrix<Scalar>>(std::move(values)),
            .names = std::make_shared<const std::vector<std::string>>(std::move(names)),
            .named = given};
  }

  template <Real Other>
  void name_as(const Columns<Other>& other) {
    Check("Sample").equal("the number of names", other.count(), count());
    names = other.names;
    named = other.named;
  }

  [[nodiscard]] Index count() const { return values ? values->cols() : 0; }

  [[nodiscard]] View view(Index rows) const {
    if (count() == 0 || rows == 0) {
      return View(nullptr, rows, count(), Eigen::OuterStride<>(rows));
    }
    return View(values->data() + first, rows, count(), Eigen::OuterStride<>(values->rows()));
  }

  template <Real Other>
  [[nodiscard]] Columns<Other> cast(Index rows) const {
    return {.values = std::make_shared<const Matrix<Other>>(view(rows).template cast<Other>()),
            .names = names,
            .named = named};
  }
};

}  // namespace creditcycle::detail
