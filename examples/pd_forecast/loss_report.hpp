#pragma once

#include "results.hpp"

#include <iosfwd>
#include <vector>

namespace pd {

void print_losses(std::ostream& out, const Results& results);
void write_loss_tables(example::Output& output, const Results& results);
/// For the head of the report.
std::vector<example::KeyFigure> loss_figures(const Results& results);
void add_losses(example::Report& report, const Results& results);

}  // namespace pd
