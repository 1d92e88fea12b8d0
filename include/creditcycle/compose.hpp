#pragma once

#include <creditcycle/compose/quarterly.hpp>
#include <creditcycle/compose/winsorize.hpp>
