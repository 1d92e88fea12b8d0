#pragma once

#include <creditcycle/compose/joint.hpp>
#include <creditcycle/compose/quarterly.hpp>
#include <creditcycle/compose/winsorize.hpp>
#include <creditcycle/compose/with_drivers.hpp>
