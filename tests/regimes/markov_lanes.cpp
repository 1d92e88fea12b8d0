#include <creditcycle/regimes/detail/markov/normal_search.hpp>

#include "markov_cases.hpp"

#include <vector>

namespace lane_tests {
namespace {

namespace markov = cc::detail::markov;

template <int Count>
std::vector<markov::Candidate> finalists(const markov::Problem& problem) {
  markov::NormalExplorer<cc::detail::Lanes<float, Count>> explorer(problem);
  markov::SetAside set_aside;
  const markov::Schedule schedule{
      .group = 16, .round_iterations = 3, .final_iterations = 3, .descendants = true};
  return markov::Tournament<double>(problem, explorer, schedule, {.starts = 37}, set_aside).run(0);
}

TEST_CASE("the finalists of a search do not depend on the number of lanes", "[markov]") {
  const cc::Sample<> sample = markov_test::gnp().rows(0, 50);
  for (const bool mean : {false, true}) {
    const markov::Form form{.switching_mean = mean, .regimes = 2, .lags = 1};
    const markov::Standardized<double> units(cc::detail::Check("test"), form, {}, sample);
    const auto usual = finalists<8>(units.problem());
    const auto narrow = finalists<4>(units.problem());
    REQUIRE(usual.size() == narrow.size());
    for (std::size_t i = 0; i < usual.size(); ++i) {
      CHECK_NEAR(usual[i].log_likelihood, 1e-3, narrow[i].log_likelihood);
    }
  }
}

}  // namespace
}  // namespace lane_tests
