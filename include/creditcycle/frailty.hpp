#pragma once

#include <creditcycle/frailty/frailty.hpp>
#include <creditcycle/frailty/frailty_fit.hpp>
#include <creditcycle/frailty/joint_frailty.hpp>
#include <creditcycle/frailty/parameters.hpp>
