// The normal model as the search sees it. Lanes never mix, so their number changes no result.
#pragma once

#include <creditcycle/core/types.hpp>
#include <creditcycle/numeric/lanes.hpp>
#include <creditcycle/regimes/detail/markov/em.hpp>
#include <creditcycle/regimes/detail/markov/family.hpp>
#include <creditcycle/regimes/detail/markov/score.hpp>
#include <creditcycle/regimes/detail/markov/soundness.hpp>

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <span>
#include <utility>

namespace creditcycle::detail::markov {

/// Sets `candidate` to one lane of an E-step, at which the regimes expect `counts` observations.
template <Pack P>
void read_lane(const Expectation<P>& e, const P* counts, const P& log_likelihood, Index lane,
               Candidate& candidate) {
  candidate = {std::move(candidate.parameters), log_likelihood[lane]};
  candidate.parameters.resize(e.positions.size());
  double sum = candidate.log_likelihood;
  for (Index k = 0; k < e.positions.size(); ++k) {
    candidate.parameters[k] = e.parameters[k][lane];
    sum += candidate.parameters[k];
  }
  if (!std::isfinite(sum)) {
    candidate.flaw = Flaw::undefined;
    candidate.log_likelihood = -std::numeric_limits<double>::infinity();
    return;
  }
  candidate.rarest = counts[0][lane];
  const Block& variance = e.positions.variance;
  const double* const log_variances = &candidate.parameters[variance.first];
  const double largest = *std::max_element(log_variances, log_variances + variance.size());
  for (Index i = 0; i < e.regimes; ++i) {
    const double log_variance = candidate.parameters[variance.at(0, i)];
    const double ratio = std::exp(log_variance - largest);
    // Single precision cannot follow a calm regime below its floor; the polish can.
    const bool floored = std::same_as<typename P::Scalar, float> && ratio < calm_variance_ratio &&
                         log_variance < std::log(2 * least_search_variance);
    const auto probability = [&](Index t) {
      double total = 0;
      for (Index state = i; state < e.states; state += e.regimes) {
        total += e.smoothed(state)[t][lane];
      }
      return total;
    };
    judge_regime(*e.problem, {counts[i][lane], ratio, floored || log_variance < least_log_variance},
                 probability, candidate);
    for (Index j = 0; j < i && candidate.flaw == Flaw::none; ++j) {
      if (regimes_coincide(e.positions, candidate.parameters, i, j)) {
        candidate.flaw = Flaw::equal_regimes;
      }
    }
  }
}

/// Single precision is enough to rank starts, and doubles the lanes.
template <Pack P>
class NormalExplorer final : public Explorer {
 public:
  explicit NormalExplorer(const Problem& problem) : em_(problem) {}

  void begin(Guesses& guesses, Index first, std::span<Candidate> field) override {
    Expectation<P>& e = em_.expectation();
    const Positions& positions = e.positions;
    for (Index done = 0; done < std::ssize(field); done += P::size) {
      const Index count = (std::min<Index>)(P::size, std::ssize(field) - done);
      std::fill_n(e.parameters.data(), positions.size(), P{});
      e.precisions.fill(1);
      std::fill(e.probabilities.begin(), e.probabilities.end(),
                constant<P>(unguessed_weight / static_cast<double>(e.states)));
      for (Index lane = 0; lane < count; ++lane) {
        assign(guesses.draw(first + done + lane), lane);
      }
      em_.fit_weights();
      for (Index lane = 0; lane < count; ++lane) {
        std::vector<double>& parameters = field[done + lane].parameters;
        parameters.resize(positions.size());
        for (Index k = 0; k < positions.size(); ++k) {
          parameters[k] = e.parameters[k][lane];
        }
      }
    }
  }

  void iterate(std::span<Candidate> field, Index iterations) override {
    Expectation<P>& e = em_.expectation();
    for (Index done = 0; done < std::ssize(field); done += P::size) {
      const Index count = (std::min<Index>)(P::size, std::ssize(field) - done);
      for (Index lane = 0; lane < P::size; ++lane) {
        e.set_lane(lane, field[done + (std::min)(lane, count - 1)].parameters.data());
      }
      for (Index i = 0; i < iterations; ++i) {
        em_.iterate();
      }
      const P log_likelihood = e.log_likelihood();
      for (Index lane = 0; lane < count; ++lane) {
        read_lane(e, em_.counts(), log_likelihood, lane, field[done + lane]);
      }
    }
  }

 private:
  void assign(const Guess& guess, Index lane) {
    Expectation<P>& e = em_.expectation();
    P* period = &e.probabilities[(e.lead_in + 1) * e.stride];
    for (Index t = 0; t < std::ssize(guess.regimes); ++t, period += e.stride) {
      Index state = 0;
      for (Index lag = e.lead_in; lag >= 0; --lag) {
        state = (state * e.regimes) + guess.regimes[(std::max)(t - lag, Index{0})];
      }
      period[state].set(lane, 1);
    }
    e.positions.for_each_move([&](Index from, Index to) {
      e.parameters[e.positions.logit(from, to)].set(lane, typename P::Scalar(guess.logit));
    });
  }

  Em<P> em_;
};

template <Pack P>
class NormalSurface final : public Surface {
 public:
  explicit NormalSurface(const Problem& problem) : score_(problem), problem_(&problem) {}

  Limits limits() const override {
    return {.batch = P::size, .step = 1e-6, .rounding = 1e-11 * double(problem_->observations())};
  }

  void enter(const Candidate& /*start*/) override {}

  /// A coefficient is measured against the noise of the calmest regime that it serves.
  void set_units(const double* point, double* units) override {
    const Positions& positions = problem_->positions;
    std::fill_n(units, positions.regression.size(), 1.0);
    for (Index regime = 0; regime < positions.regimes; ++regime) {
      const double noise = std::exp(point[positions.variance.at(0, regime)] / 2);
      for (Index row = 0; row < positions.regression.rows(); ++row) {
        double& unit = units[positions.regression.at(row, regime)];
        unit = (std::min)(unit, noise);
      }
    }
  }

  void evaluate(const double* points, Index count, double* log_likelihoods) override {
    for (Index done = 0; done < count; done += P::size) {
      load(points + (done * problem_->positions.size()), count - done);
      score_.expectation().filter();
      const P values = score_.expectation().log_likelihood();
      for (Index lane = 0; lane < (std::min)(P::size, count - done); ++lane) {
        log_likelihoods[done + lane] = values[lane];
      }
    }
  }

  void differentiate(const double* points, Index count, double* gradients) override {
    const Index size = problem_->positions.size();
    load(points, count);
    score_.run();
    for (Index lane = 0; lane < count; ++lane) {
      for (Index k = 0; k < size; ++k) {
        gradients[(lane * size) + k] = score_.gradient()[k][lane];
      }
    }
  }

  Candidate judge() override {
    const Expectation<P>& e = score_.expectation();
    Candidate candidate;
    read_lane(e, score_.counts(), e.log_likelihood(), 0, candidate);
    return candidate;
  }

 private:
  void load(const double* points, Index count) {
    for (Index lane = 0; lane < P::size; ++lane) {
      score_.expectation().set_lane(
          lane, points + ((std::min)(lane, count - 1) * problem_->positions.size()));
    }
  }

  Score<P> score_;
  const Problem* problem_;
};

}  // namespace creditcycle::detail::markov
