#include "load.hpp"

#include <creditcycle/data/events.hpp>
#include <creditcycle/data/join.hpp>
#include <creditcycle/data/resample.hpp>
#include <creditcycle/data/series.hpp>

#include "support/csv_flags.hpp"
#include "support/input_files.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <stdexcept>

namespace spreads {
namespace {

using Date = std::chrono::year_month_day;

Date read_date(const std::string& text) { return example::date_in(text, "a date"); }

void use_bundled_rates(DataFlags& flags, const example::CommandLine& cli) {
  flags.files = {example::bundled_data() / "us_rates_monthly.csv"};
  if (flags.spreads.empty()) {
    flags.spreads = {"aaa", "baa"};
    if (!cli.given("--benchmark")) {
      flags.benchmark = "gs10";
    }
  }
  if (flags.yields.empty()) {
    flags.yields = {"gs1", "gs3", "gs5", "gs10"};
  }
  // The Aaa spread passes through zero, where a relative change means nothing.
  if (!cli.given("--curve-changes")) {
    flags.curve_changes = "absolute";
  }
}

/// The columns that the flags name.
Names columns_named(const DataFlags& flags) {
  Names names{flags.benchmark, flags.balance_sheet};
  std::erase(names, "");
  for (const Names* more :
       {&flags.spreads, &flags.curve, &flags.yields, &flags.returns, &flags.changes}) {
    names.insert(names.end(), more->begin(), more->end());
  }
  return names;
}

/// The files side by side, by Friday's close unless they are monthly or slower.
cc::Frame read_files(const DataFlags& flags, example::CommandLine& cli, Names& notes) {
  const example::Loader loader(flags.csv, "", notes);
  std::vector<cc::Frame> files;
  files.reserve(flags.files.size());
  for (const std::filesystem::path& file : flags.files) {
    files.push_back(loader.dated(cli.input(file)));
  }
  cc::Frame all;
  for (const cc::Frame& part : example::Loader::distinct(files, columns_named(flags))) {
    cc::Frame frame = loader.regular(part, files[0].periods().back());
    if (frame.frequency() >= cc::Frequency::weekly) {
      frame = cc::resample(frame, cc::Frequency::weekly, {.aggregation = cc::Aggregation::last});
    }
    all = all.size() == 0 ? frame : cc::join(all, frame);
  }
  const auto bound = [](const std::string& text, bool last, cc::Period otherwise) {
    return text.empty() ? otherwise
                        : cc::Period::day(example::date_in(text, last ? "--to" : "--from", last));
  };
  return all.between(bound(flags.from, false, all.periods().front()),
                     bound(flags.to, true, all.periods().back()));
}

/// Turns the columns of the files into the variables of Zahl (2022).
class Builder {
 public:
  Builder(const DataFlags& flags, const cc::Frame& raw, Names& notes)
      : flags_(flags), raw_(raw), notes_(notes), frame_(raw.periods()) {}

  Data build() {
    Data data;
    for (const std::string& name : flags_.spreads) {
      data.spreads.push_back(add(name, in_basis_points(spread(name))));
    }
    for (const std::string& name : flags_.curve.empty() ? flags_.spreads : flags_.curve) {
      data.drivers.credit.push_back(add(name + " spread change", curve_change(spread(name))));
    }
    for (const std::string& name : flags_.yields) {
      data.drivers.risk_free.push_back(add(name + " yield change", curve_change(column(name))));
    }
    for (const std::string& name : flags_.returns) {
      data.drivers.macro.push_back(add(name + " return", cc::growth(price(name))));
    }
    for (const std::string& name : flags_.changes) {
      data.drivers.macro.push_back(add(name + " change", cc::diff(column(name))));
    }
    if (!flags_.balance_sheet.empty()) {
      data.drivers.fed = {add("balance sheet surge", surges(price(flags_.balance_sheet))),
                          add("easing announced", events(flags_.easing)),
                          add("tightening announced", events(flags_.tightening))};
    }
    const auto periods = frame_.sample({.targets = frame_.names()}).periods();
    data.frame = frame_.between(periods.front(), periods.back());
    data.levels = levels().between(periods.front(), periods.back());
    data.notes = notes_;
    return data;
  }

 private:
  cc::Frame levels() {
    cc::Frame levels(raw_.periods());
    for (const Names* names : {&flags_.spreads, &flags_.curve}) {
      for (const std::string& name : *names) {
        levels.add(name + " spread", in_basis_points(spread(name)));
      }
    }
    for (const std::string& name : flags_.yields) {
      levels.add(name + " yield", in_basis_points(column(name)));
    }
    for (const std::string& name : flags_.returns) {
      levels.add(name + " return", frame_[name + " return"]);
    }
    for (const std::string& name : flags_.changes) {
      levels.add(name + " level", column(name));
    }
    return levels;
  }

  /// Rounding makes equal quotes exactly equal, which 100 x (1.23 - 1.21) is not.
  [[nodiscard]] Eigen::VectorXd in_basis_points(Eigen::VectorXd values) const {
    for (double& value : values) {
      value = std::round(1e6 * (flags_.basis_points * value)) / 1e6;
    }
    return values;
  }

  std::string add(const std::string& name, const Eigen::VectorXd& values) {
    if (frame_.contains(name)) {
      throw std::invalid_argument("'" + name + "' is asked for twice");
    }
    frame_.add(name, values);
    return name;
  }

  /// A gap inside a series takes the value before it, as was known at the time.
  Eigen::VectorXd column(const std::string& name) {
    Eigen::VectorXd values = raw_[name];
    cc::Index end = values.size();
    while (end > 0 && std::isnan(values(end - 1))) {
      --end;
    }
    int filled = 0;
    for (cc::Index t = 1; t < end; ++t) {
      if (std::isnan(values(t)) && !std::isnan(values(t - 1))) {
        values(t) = values(t - 1);
        ++filled;
      }
    }
    const std::string note =
        name + ": gaps that take the value before them: " + std::to_string(filled);
    if (filled > 0 && std::ranges::find(notes_, note) == notes_.end()) {
      notes_.push_back(note);
    }
    return values;
  }

  Eigen::VectorXd price(const std::string& name) {
    Eigen::VectorXd values = column(name);
    for (cc::Index t = 0; t < values.size(); ++t) {
      if (values(t) <= 0) {
        throw std::invalid_argument("'" + name + "' is not positive at " +
                                    raw_.periods()[t].to_string() +
                                    ", so it has no returns; a level belongs in --changes");
      }
    }
    return values;
  }

  Eigen::VectorXd spread(const std::string& name) {
    Eigen::VectorXd values = column(name);
    if (!flags_.benchmark.empty()) {
      values -= column(flags_.benchmark);
    }
    return values;
  }

  /// Bills have yielded 0, so a relative change is from one basis point at the least.
  [[nodiscard]] Eigen::VectorXd curve_change(const Eigen::VectorXd& values) const {
    Eigen::VectorXd change = cc::diff(values);
    for (cc::Index t = 1; flags_.curve_changes == "relative" && t < values.size(); ++t) {
      change(t) /= std::fmax(std::abs(values(t - 1)), 1 / flags_.basis_points);
    }
    return change;
  }

  /// Zahl's eq. 3.1, which is 0 before the middle of 2008.
  [[nodiscard]] Eigen::VectorXd surges(const Eigen::VectorXd& assets) const {
    const std::chrono::sys_days start = read_date("2008-07-01");
    const cc::Index first = std::ranges::count_if(
        raw_.periods(), [&](cc::Period period) { return period.last_day() < start; });
    return cc::above_expanding_quantile(cc::growth(assets), {.first = first});
  }

  [[nodiscard]] Eigen::VectorXd events(const Names& texts) const {
    std::vector<Date> dates(texts.size());
    std::ranges::transform(texts, dates.begin(), read_date);
    return cc::event_dummy(raw_.periods(), dates);
  }

  const DataFlags& flags_;
  const cc::Frame& raw_;
  Names& notes_;
  cc::Frame frame_;
};

}  // namespace

void DataFlags::declare(example::CommandLine& cli) {
  cli.group("Data");
  cli.option("--data", files,
             "CSV files, joined by date. Daily ones give Friday's close. Without any, the bundled "
             "monthly rates");
  cli.option("--spreads", spreads, "The columns to forecast");
  cli.option("--benchmark", benchmark,
             "A yield to subtract, if the spreads and their curve are given as yields");
  cli.option("--basis-points", basis_points,
             "Basis points in one unit of the spreads and yields: 100 for per cent",
             {.low = 1e-3, .high = 1e6});
  cli.option("--from", from, "The first date to use, such as 2002-12-27");
  cli.option("--to", to, "The last date to use");
  cli.group("Drivers (a model runs if its drivers are given)");
  cli.option("--curve", curve,
             "The credit curve, for the CS factors. By default, the spreads themselves");
  cli.option("--yields", yields, "The risk-free curve, for the RF factors");
  cli.choice("--curve-changes", curve_changes, {"relative", "absolute"},
             "Which changes of the curves give the factors; absolute for the bundled rates");
  cli.option("--returns", returns, "Macro: prices, which enter as simple returns");
  cli.option("--changes", changes, "Macro: levels, which enter as differences");
  cli.option("--balance-sheet", balance_sheet, "Fed: the central bank's total assets");
  cli.option("--easing", easing, "Fed: the dates on which more purchases were announced");
  cli.option("--tightening", tightening, "Fed: the dates on which fewer were");
  example::add_csv_flags(cli, csv);
}

Data load(DataFlags flags, example::CommandLine& cli) {
  if (flags.files.empty()) {
    use_bundled_rates(flags, cli);
  }
  if (flags.spreads.empty()) {
    throw std::invalid_argument("name the columns to forecast with --spreads");
  }
  Names notes;
  const cc::Frame raw = read_files(flags, cli, notes);
  return Builder(flags, raw, notes).build();
}

}  // namespace spreads
