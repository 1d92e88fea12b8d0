#include "support/csv_flags.hpp"

namespace example {

void add_csv_flags(CommandLine& command_line, creditcycle::CsvOptions& options,
                   const std::string& prefix) {
  using creditcycle::DateOrder;
  using creditcycle::DecimalMark;
  using creditcycle::Duplicates;
  using creditcycle::Encoding;
  using creditcycle::Frequency;
  const auto name = [&](const char* member) { return "--" + prefix + member; };

  command_line.group(prefix.empty()
                         ? "Needed only if a file is ambiguous"
                         : "The same for the " + prefix.substr(0, prefix.size() - 1) + " files");
  command_line.advanced();
  command_line.choice(name("encoding"), options.encoding,
                      {{"utf8", Encoding::utf8}, {"windows-1252", Encoding::windows_1252}},
                      "The text's encoding");
  command_line.choice(name("separator"), options.separator,
                      {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"bar", '|'}},
                      "What stands between fields");
  command_line.option(name("header-line"), options.header_line,
                      "The line that holds the column names", {.low = 1});
  command_line.choice(name("decimal"), options.decimal,
                      {{"point", DecimalMark::point}, {"comma", DecimalMark::comma}},
                      "The mark before the fraction");
  command_line.choice(name("date-order"), options.date_order,
                      {{"day-first", DateOrder::day_first},
                       {"month-first", DateOrder::month_first},
                       {"year-first", DateOrder::year_first}},
                      "How 01/02/03 is read");
  command_line.option(name("earliest-year"), options.earliest_year,
                      "The first year that a two-digit year can mean");
  command_line.option(name("missing"), options.missing,
                      "Further spellings of a missing value, such as -999");
  command_line.flag(name("pad-short-rows"), options.pad_short_rows,
                    "Read the fields that a short row lacks as missing");
  command_line.choice(name("frequency"), options.frequency,
                      {{"annual", Frequency::annual},
                       {"quarterly", Frequency::quarterly},
                       {"monthly", Frequency::monthly},
                       {"weekly", Frequency::weekly},
                       {"daily", Frequency::daily}},
                      "The frequency of a column of dates");
  command_line.option(name("period-column"), options.period_column,
                      "The column of periods or dates");
  command_line.flag(name("fill-gaps"), options.fill_gaps,
                    "Give a skipped period a row of missing values");
  command_line.choice(
      name("duplicates"), options.duplicates,
      {{"keep-first", Duplicates::keep_first}, {"keep-last", Duplicates::keep_last}},
      "Which row of a repeated period to keep");
}

}  // namespace example
