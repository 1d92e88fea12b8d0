#pragma once

/// Models made of models: pipes, scales, averages, forecast drivers and recalibrated bands.

#include <creditcycle/compose/any_forecast.hpp>
#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/compose/average.hpp>
#include <creditcycle/compose/bounded.hpp>
#include <creditcycle/compose/composite.hpp>
#include <creditcycle/compose/direct.hpp>
#include <creditcycle/compose/each.hpp>
#include <creditcycle/compose/future.hpp>
#include <creditcycle/compose/joint.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/quarterly.hpp>
#include <creditcycle/compose/recalibrated.hpp>
#include <creditcycle/compose/reverting_drivers.hpp>
#include <creditcycle/compose/standardize.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/compose/winsorize.hpp>
#include <creditcycle/compose/with_drivers.hpp>
