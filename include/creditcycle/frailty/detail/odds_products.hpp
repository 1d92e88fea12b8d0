#pragma once

#include <creditcycle/frailty/detail/mode.hpp>

#include <algorithm>
#include <cstdint>
#include <map>
#include <unordered_map>
#include <vector>

namespace creditcycle::detail::frailty {

/// Sums obligors x log(1 + odds) over a logit panel for many draws of all the states, with neither
/// an exponential nor a logarithm for each count. A draw multiplies the odds at the mode by one
/// factor for the cell and one for the period, which cells of equal loading and sensitivities
/// share. Counts with equally many obligors share the logarithm of a product.
template <Real T>
class OddsProducts {
 public:
  static constexpr Index pairs = 16;
  /// One number for each of `pairs` draws, and then for each of their mirror images.
  using Lanes = Eigen::Array<T, 2 * pairs, 1>;

  OddsProducts(const StateSpace<T>& model, const Mode<T>& mode)
      : design_(model.diffuse), loadings_(model.loadings), odds_(mode.signal.array().exp()) {
    // The odds of a far-out row are lost to underflow, though a draw may bring them back.
    odds_ = (mode.signal.array().abs() > 500).select(missing<T>, odds_);
    assign_products(model.counts.obligors);
    std::map<std::vector<T>, std::vector<Index>> alike;
    for (Index j = 0; j < odds_.cols(); ++j) {
      std::vector<T> key{loadings_(j)};
      for (Index p = 0; p < design_.size(); ++p) {
        if (design_.source[p] > 0) {
          key.push_back(design_.patterns(j, p));
        }
      }
      alike[key].push_back(j);
    }
    for (auto& [key, cells] : alike) {
      groups_.push_back(std::move(cells));
    }
    products_.resize(exponents_.size());
    period_factors_.resize(odds_.rows());
    slopes_.resize(design_.series.cols());
  }

  /// The sums for the rows of deviations from `first` on. Not finite if a product overflows.
  Lanes sum(const Matrix<T>& frailty, const Matrix<T>& coefficients, Index first) {
    std::fill(products_.begin(), products_.end(), Lanes::Ones());
    for (const std::vector<Index>& cells : groups_) {
      for (Index s = 1; s < std::ssize(slopes_); ++s) {
        slopes_[s] = cell_total(coefficients, first, cells.front(), s);
      }
      for (Index t = 0; t < odds_.rows(); ++t) {
        Half change = loadings_(cells.front()) * Eigen::Map<const Half>(&frailty(first, t));
        for (Index s = 1; s < std::ssize(slopes_); ++s) {
          change += design_.series(t, s) * slopes_[s];
        }
        period_factors_[t] = mirrored_exp(change);
      }
      for (const Index j : cells) {
        multiply(j, mirrored_exp(cell_total(coefficients, first, j, 0)));
      }
    }
    Lanes total = Lanes::Zero();
    for (std::size_t i = 1; i < products_.size(); ++i) {
      total += exponents_[i] * products_[i].log();
    }
    return total;
  }

 private:
  using Half = Eigen::Array<T, pairs, 1>;

  static Lanes mirrored_exp(const Half& change) {
    Lanes factors;
    factors.template head<pairs>() = change.exp();
    factors.template tail<pairs>() = factors.template head<pairs>().inverse();
    return factors;
  }

  /// Product 0 is for the gaps. The others take up to 256 factors, which overflow only where the
  /// PD is above 90%.
  void assign_products(const Matrix<T>& obligors) {
    struct Open {
      std::uint32_t product = 0;
      int room = 0;
    };
    std::unordered_map<T, Open> open;
    exponents_ = {0};
    product_of_.resize(obligors.size());
    for (Index i = 0; i < obligors.size(); ++i) {
      if (obligors(i) > 0) {
        Open& current = open[obligors(i)];
        if (current.room == 0) {
          current = {.product = static_cast<std::uint32_t>(exponents_.size()), .room = 256};
          exponents_.push_back(obligors(i));
        }
        --current.room;
        product_of_[i] = current.product;
      }
    }
  }

  /// The deviation of a cell's total coefficient on one series.
  [[nodiscard]] Half cell_total(const Matrix<T>& coefficients, Index first, Index cell,
                                Index series) const {
    Half total = Half::Zero();
    for (Index p = 0; p < design_.size(); ++p) {
      if (design_.source[p] == series && design_.patterns(cell, p) != 0) {
        total += design_.patterns(cell, p) * Eigen::Map<const Half>(&coefficients(first, p));
      }
    }
    return total;
  }

  void multiply(Index cell, const Lanes cell_factor) {
    const Index periods = odds_.rows();
    const T* odds = &odds_(0, cell);
    const std::uint32_t* product_of = &product_of_[cell * periods];
    const Lanes* period_factors = period_factors_.data();
    Lanes* products = products_.data();
    for (Index t = 0; t < periods; ++t) {
      products[product_of[t]] *= 1 + (odds[t] * cell_factor * period_factors[t]);
    }
  }

  const PanelDesign<T>& design_;
  const Vector<T>& loadings_;
  Matrix<T> odds_;
  std::vector<std::vector<Index>> groups_;
  std::vector<std::uint32_t> product_of_;
  std::vector<T> exponents_;
  std::vector<Lanes> products_;
  std::vector<Lanes> period_factors_;
  std::vector<Half> slopes_;
};

}  // namespace creditcycle::detail::frailty
