#pragma once

// All that an example program needs beside the library.
#include "support/charts.hpp"
#include "support/command_line.hpp"
#include "support/csv_flags.hpp"
#include "support/descriptives.hpp"
#include "support/output.hpp"
#include "support/progress_line.hpp"
#include "support/report.hpp"
#include "support/table.hpp"
#include "support/text.hpp"
