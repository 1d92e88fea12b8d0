#pragma once

/// A binomial model of default counts with an unobserved credit cycle.

#include <creditcycle/frailty/frailty.hpp>
#include <creditcycle/frailty/frailty_fit.hpp>
#include <creditcycle/frailty/joint_frailty.hpp>
#include <creditcycle/frailty/parameters.hpp>
