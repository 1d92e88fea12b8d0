#pragma once

#include <array>

/// What is believed of every credit series before its data are seen. Times are in quarters or
/// years, so that one set serves every frequency. docs/satellite.md says how they were chosen.
namespace creditcycle::detail::satellite::priors {

/// As a share of the mean rate. It keeps rates near 0 from counting as large shocks.
inline constexpr double offset = 0.2;

/// The share of each slow mean that is left after a quarter, and the size expected of its effect.
inline constexpr std::array memories{0.0, 0.6, 0.85, 0.95};
inline constexpr std::array sizes{0.5, 0.5, 1.4, 1.5};
/// The drivers together are expected to move the rate by this many of its standard deviations, give
/// or take `reach_doubt` in logarithms.
inline constexpr double reach = 1.2;
inline constexpr double reach_doubt = 0.3;
/// That doubt has Student's tails with these degrees of freedom, so that clear data can overrule
/// it.
inline constexpr double reach_degrees = 4;
/// The central penalty is right if the drivers leave this share of the squared errors. So many
/// others are weighed below and above it, each a factor of e from the next.
inline constexpr double unexplained = 0.6;
inline constexpr int penalties_below = 5;
inline constexpr int penalties_above = 7;
/// The drivers differ in their shares of that as draws from Student's t with these degrees do.
inline constexpr double relevance_degrees = 0.5;
inline constexpr int relevance_rounds = 4;

/// The cycle's length, and the share of its swing that is left after a year.
inline constexpr double cycle_years = 15;
inline constexpr double cycle_damping = 0.8;
/// The variance that the level adds to a year's change, as a multiple of the cycle's.
inline constexpr double level_share = 0.7;
/// The same for the irregular part, which the data set between these bounds. The prior density of
/// its logarithm falls with its square root.
inline constexpr double least_irregular = 0.002;
inline constexpr double most_irregular = 40;
/// The shares that are weighed, evenly spaced in logarithms.
inline constexpr int shapes = 7;

/// The longest horizon whose errors are minimised.
inline constexpr int longest_years = 3;
/// The errors overlap, and tell about as much as this many independent ones a year.
inline constexpr double errors_a_year = 2;
/// Even annual errors overlap a little, so at least this many count as one.
inline constexpr double least_overlap = 1.2;
/// The bands' variance is raised by this factor, because the noise's shape is itself in doubt.
inline constexpr double shape_doubt = 1.15;

/// The robust weights are those of Student's t with these degrees of freedom.
inline constexpr double tail_degrees = 10;
inline constexpr int robust_rounds = 3;
/// Observed drivers are limited to this many robust deviations from their median, and may pass that
/// limit by `creep` deviations a year.
inline constexpr double limit = 3.5;
inline constexpr double creep = 1.5;
/// The ridge penalty that holds a free driver near a random walk.
inline constexpr double driver_penalty = 3;

}  // namespace creditcycle::detail::satellite::priors
