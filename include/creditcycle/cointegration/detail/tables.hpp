#pragma once

// Published response surfaces for the non-standard limits of unit-root and rank tests.

#include <array>

namespace creditcycle::detail::cointegration {

/// The Dickey-Fuller t statistic in one deterministic case.
struct DickeyFullerSurface {
  /// MacKinnon (1994): p = Phi(polynomial in t), `left` up to `split` and `right` above it. The
  /// polynomials turn at `lowest` and `highest`, beyond which p is 0 and 1.
  double lowest, split, highest;
  std::array<double, 4> left, right;
  /// MacKinnon (1996, 2010): the 10%, 5% and 1% points as polynomials in 1/T.
  std::array<std::array<double, 4>, 3> critical;
};

inline constexpr DickeyFullerSurface dickey_fuller_none{
    .lowest = -19.04,
    .split = -1.04,
    .highest = 10,
    .left = {0.6344, 1.2378, 0.032496, 0},
    .right = {0.4797, 0.93557, -0.06999, 0.033066},
    .critical = {{{-1.61682, 0.2656, -2.714, 25.364},
                  {-1.94100, -0.2686, -3.365, 31.223},
                  {-2.56574, -2.2358, -3.627, 0}}}};

inline constexpr DickeyFullerSurface dickey_fuller_constant{
    .lowest = -18.83,
    .split = -1.61,
    .highest = 2.74,
    .left = {2.1659, 1.4412, 0.038269, 0},
    .right = {1.7339, 0.93202, -0.12745, -0.010368},
    .critical = {{{-2.56677, -1.5384, -2.809, 0},
                  {-2.86154, -2.8903, -4.234, -40.040},
                  {-3.43035, -6.5393, -16.786, -79.433}}}};

inline constexpr DickeyFullerSurface dickey_fuller_trend{
    .lowest = -16.18,
    .split = -2.89,
    .highest = 0.7,
    .left = {3.2512, 1.6047, 0.049588, 0},
    .right = {2.5261, 0.61654, -0.37956, -0.060285},
    .critical = {{{-3.12705, -2.5856, -3.925, -22.380},
                  {-3.41049, -4.3904, -9.036, -45.374},
                  {-3.95877, -9.0531, -28.428, -134.155}}}};

/// Doornik (1998): the mean and variance of a rank statistic with n common trends are linear in
/// n^2, n, sqrt(n), 1, [n = 1] and [n = 2].
struct RankSurface {
  std::array<double, 6> mean, variance;
};

/// One row per deterministic case, in the order of `Deterministic`.
inline constexpr std::array<RankSurface, 5> trace_surfaces{{
    {{2, -1.00, 0, 0.07, 0.07, 0}, {3, -0.33, 0, -0.55, 0, 0}},
    {{2, 2.01, 0, 0, 0.06, 0.05}, {3, 3.60, 0, 0.75, -0.40, -0.30}},
    {{2, 1.05, 0, -1.55, -0.50, -0.23}, {3, 1.80, 0, 0, -2.80, -1.10}},
    {{2, 4.05, 0, 0.50, -0.23, -0.07}, {3, 5.70, 0, 3.20, -1.30, -0.50}},
    {{2, 2.85, 1.35, -5.10, -0.10, -0.06}, {3, 4.00, 0, 0.80, -5.80, -2.66}},
}};

inline constexpr std::array<RankSurface, 5> max_eigenvalue_surfaces{{
    {{0, 6.0019, -2.7764, -2.7558, 0.67185, 0.11490},
     {0, 1.8806, 14.714, -15.499, 1.1136, 0.070508}},
    {{0, 5.9498, -2.3669, 0.43402, 0.04836, 0.018198},
     {0, 2.2231, 12.058, -7.9064, 0.58592, -0.034324}},
    {{0, 5.8271, -1.5666, -1.6487, -1.6118, -0.25949},
     {0, 2.0785, 13.074, -9.7846, -3.3680, -0.24528}},
    {{0, 5.8658, -1.7552, 2.5595, -0.34443, -0.077991},
     {0, 1.9955, 12.841, -5.5428, 1.2425, 0.41949}},
    {{0, 5.6364, -0.21447, -0.90531, -3.5166, -0.47966},
     {0, 2.0899, 12.393, -5.3303, -7.1523, -0.25260}},
}};

}  // namespace creditcycle::detail::cointegration
