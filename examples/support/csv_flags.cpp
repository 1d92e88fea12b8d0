#include "support/csv_flags.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string_view>

namespace example {
namespace {

/// The flag for one of the library's options; empty if there is none.
std::string flag_for(std::string option, const std::string& prefix) {
  constexpr std::array<std::string_view, 13> by_file{
      "encoding",      "separator",  "header_line",    "decimal",   "date_order",
      "earliest_year", "missing",    "pad_short_rows", "frequency", "period_column",
      "fill_gaps",     "duplicates", "where"};
  constexpr std::array<std::string_view, 10> plain{
      "rates",    "units",   "drivers", "reporting_date", "defaults",
      "obligors", "obligor", "date",    "rating",         "agency"};
  const bool has_roles = prefix == "portfolio-" || prefix == "scenarios-";
  const bool prefixed =
      std::ranges::count(by_file, option) > 0 || (option == "columns" && has_roles);
  if (!prefixed && std::ranges::count(plain, option) == 0) {
    return option == "weights" ? "--scenario-weights" : "";
  }
  std::ranges::replace(option, '_', '-');
  return "--" + (prefixed ? prefix : "") + option;
}

creditcycle::RowFilter filter_of(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    throw std::invalid_argument("'" + text + "' must be COLUMN=VALUE");
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

}  // namespace

std::string with_flags(std::string message, const std::string& prefix) {
  const std::string lead = "the option ";
  for (std::size_t at = message.find(lead); at != std::string::npos;
       at = message.find(lead, at + 1)) {
    // "the option fill_gaps or frequency" names two.
    for (std::size_t from = at, word = at + lead.size(); word < message.size();) {
      const std::size_t end =
          std::min(message.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", word), message.size());
      const std::string flag = flag_for(message.substr(word, end - word), prefix);
      if (flag.empty()) {
        break;
      }
      message.replace(from, end - from, flag);
      from += flag.size();
      // "set the option units to percent" is "give --units percent".
      if (at >= 4 && message.compare(at - 4, 4, "set ") == 0 &&
          message.compare(from, 4, " to ") == 0) {
        message.erase(from, 3).replace(at - 4, 3, "give");
        break;
      }
      word = from = message.compare(from, 4, " or ") == 0 ? from + 4 : message.size();
    }
  }
  const std::string bundled = bundled_data().string();
  if (const std::size_t at = message.find(bundled); at != std::string::npos) {
    const std::size_t end = message.find(".csv", at);
    if (end != std::string::npos) {
      message.replace(at, end - at, shown_path(message.substr(at, end - at)));
    }
  }
  return message;
}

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
  command_line.each(
      name("where"), "The rows to read, such as country=DE",
      [&options](const std::string& text) { options.where.push_back(filter_of(text)); });
}

}  // namespace example
