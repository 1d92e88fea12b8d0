#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/workflow/read_scenarios.hpp>
#include <creditcycle/workflow/scenario_drivers.hpp>

#include "bank_files.hpp"

#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

namespace {

using test::bank_file;
using test::noted;

cc::MacroData macro_until(int last_year, const std::string& name = "base/macro",
                          const cc::MacroOptions& options = {}) {
  std::vector<cc::Period> years;
  for (int year = 2004; year <= last_year; ++year) {
    years.push_back(cc::Period::year(year));
  }
  return cc::macro_data(std::vector{cc::read_csv(bank_file(name))}, years, options);
}

cc::ScenarioFiles scenarios_of(const std::string& name) {
  return cc::read_scenarios(std::vector{bank_file(name)});
}

cc::ScenarioFiles scenarios_in(const std::string& text,
                               const cc::ScenarioFileOptions& options = {}) {
  return cc::read_scenarios(std::vector{cc::parse_table(text, {}, "inputs/severe.csv")}, options);
}

void check_base_scenarios(const cc::ScenarioFiles& files) {
  REQUIRE(files.scenarios.size() == 2);
  CHECK_NEAR(files.scenarios[1].weight, 1e-15, 0.4);
  const cc::ScenarioDrivers down = cc::scenario_drivers(macro_until(2022), files.scenarios[1]);
  CHECK_NEAR(down.drivers.matrix({"unemployment", "gdp_growth"}), 0,
             Eigen::MatrixXd{{7.5, -2.4}, {9.2, -0.6}, {8.1, 1.5}});
  CHECK(!noted(down, "Warning"));
}

}  // namespace

TEST_CASE("Scenarios are the same in every layout") {
  for (const char* name : {"base/scenarios", "scenarios_years_across", "scenarios_marked_years"}) {
    INFO(name);
    check_base_scenarios(scenarios_of(name));
  }
  CHECK(noted(scenarios_of("scenarios_marked_years"),
              "'2021A' in column 'year' was read without its mark"));
  check_base_scenarios(
      scenarios_in("Scenario,Probability,Variable,Unit,2023F,2024F,2025F\nUp,60%,unemployment,%,1,"
                   "1,1\n,,gdp_growth,%,1,1,1\n"
                   "Down,40%,unemployment,%,7.5,9.2,8.1\n,,gdp_growth,%,-2.4,-0.6,1.5\n"));
  check_base_scenarios(scenarios_in(
      "scenario,year,series,value\nup,2023,unemployment,1\nup,2023,gdp_growth,1\ndown,2023,"
      "unemployment,7.5\n"
      "down,2024,unemployment,9.2\ndown,2025,unemployment,8.1\ndown,2023,gdp_growth,-2.4\n"
      "down,2024,gdp_growth,-0.6\ndown,2025,gdp_growth,1.5\n",
      {.weights = {60, 40}}));
  check_base_scenarios(
      scenarios_in("path,w,step,Unemployment (%),GDP "
                   "growth\nup,0.6,1,1,1\ndown,0.4,1,7.5,-2.4\n,,2,9.2,-0.6\n,,3,8.1,1.5\n",
                   {.series = {"unemployment", "gdp_growth"},
                    .after = cc::Period::year(2022),
                    .columns = {{"scenario", "path"}, {"weight", "w"}}}));
}

TEST_CASE("Scenarios come from several files, with names and weights from wherever they are") {
  const std::vector paths{bank_file("scenario_file_1"), bank_file("scenario_file_2")};
  check_base_scenarios(cc::read_scenarios(paths, {.weights = {0.6, 0.4}}));
  const cc::ScenarioFiles equal = cc::read_scenarios(paths);
  CHECK(equal.scenarios[1].name == "Downturn");
  CHECK(equal.scenarios[1].weight == 0.5);
  CHECK(noted(equal, "count equally"));
  CHECK(scenarios_of("scenarios_one_no_weight").scenarios[0].weight == 1);
  CHECK(scenarios_in("year,x\n2023,1\n2024,2\n").scenarios[0].name == "severe");
  CHECK(scenarios_in("scenario,year,x\nActual,2022,1\nlow,2023,2\n").scenarios.size() == 1);

  CHECK_REFUSED("cannot be called 'weighted'", scenarios_of("scenarios_reserved_names"));
  CHECK_REFUSED("is also in", cc::read_scenarios(std::vector{paths[0], paths[0]}));
  CHECK_REFUSED("1 values for 2 scenarios", cc::read_scenarios(paths, {.weights = {1}}));
  CHECK_REFUSED("sum to 0.9", cc::read_scenarios(paths, {.weights = {0.5, 0.4}}));
  CHECK_REFUSED("'b' has no weight",
                scenarios_in("scenario,weight,year,x\na,1,2023,1\nb,,2023,2\n"));
  CHECK_REFUSED("skips 2024", scenarios_in("year,x\n2023,1\n2025,2\n"));
}

TEST_CASE("A scenario that overlaps the history or starts late is joined to it") {
  const auto under = [](int last_year, const std::string& rows) {
    return cc::scenario_drivers(macro_until(last_year),
                                scenarios_in("year,unemployment,gdp_growth\n" + rows).scenarios[0]);
  };
  const cc::ScenarioDrivers late = under(2020, "2023,7,-1\n");
  CHECK_NEAR(late.drivers["unemployment"], 0, {5.6, 4.2, 7.0});
  CHECK(noted(late, "From 2021 until then it takes the observed"));
  CHECK_REFUSED("must cover 2023", under(2022, "2024,7,-1\n"));
  CHECK_REFUSED("must cover 2023", under(2022, "2021,7,-1\n2022,7,-1\n"));

  const cc::ScenarioDrivers stale = under(2022, "2022,9,-3\n2023,8,0\n");
  CHECK_NEAR(stale.drivers["unemployment"], 0, {8.0});
  CHECK(noted(stale, "Warning: the rows of the scenario 'severe' from 2022 to 2022 yield"));
  CHECK(!noted(under(2022, "2022,4.2,3.4\n2023,8,0\n"), "Warning"));

  const cc::ScenarioSeries part =
      scenarios_in("year,unemployment,gdp_grwth\n2023,7,1\n").scenarios[0];
  CHECK(noted(cc::scenario_drivers(macro_until(2022), part), "does not give 'gdp_growth'"));
  CHECK_REFUSED("did you mean 'gdp_grwth'",
                cc::scenario_drivers(macro_until(2022), part, {.complete = true}));
}

TEST_CASE("Units that differ are warned of either way round, and a severe stress is not") {
  const std::string warning = "Warning: the units of 'unemployment' in the scenario 'Downturn'";
  CHECK(noted(
      cc::scenario_drivers(macro_until(2022), scenarios_of("scenarios_in_fractions").scenarios[1]),
      warning));
  CHECK(noted(cc::scenario_drivers(macro_until(2022, "macro_in_fractions"),
                                   scenarios_of("base/scenarios").scenarios[1]),
              warning));

  const Eigen::VectorXd rates = Eigen::VectorXd::LinSpaced(20, 2, 7);
  CHECK(!cc::units_differ(rates, Eigen::Vector3d(0.1, 0.1, 0.1)));
  CHECK(!cc::units_differ(rates, Eigen::Vector3d(12, 25, 30)));
  CHECK(!cc::units_differ(rates, Eigen::Vector3d(-130, 8, 2)));
  CHECK(cc::units_differ(rates, Eigen::Vector3d(0.04, 0.04, 0.04)));
  CHECK(cc::units_differ(rates, Eigen::Vector3d(300, 450, 500)));
}

TEST_CASE("Trending levels become growth rates, in the history and in a scenario") {
  const cc::Frame us = cc::read_csv(test::data_file("us_quarterly.csv"));
  // Without their names too.
  for (const char* name : {"real_gdp", "cpi", "imports"}) {
    CHECK(cc::is_trending_level(us[name]));
  }
  for (const char* name : {"unemployment", "treasury_3m", "treasury_10y"}) {
    CHECK(!cc::is_trending_level(us[name]));
  }

  std::string text = "year,House prices,Unemployment rate\n";
  std::vector<cc::Period> years;
  for (int t = 0; t < 12; ++t) {
    text += std::to_string(2000 + t) + ',' + std::to_string(100 - (4 * t)) + ',' +
            std::to_string(4 + t) + '\n';
    years.push_back(cc::Period::year(2000 + t));
  }
  const cc::MacroData macro = cc::macro_data(std::vector{cc::parse_csv(text)}, years);
  CHECK(macro.frame().names() ==
        std::vector<std::string>{"growth(House prices)", "Unemployment rate"});
  CHECK(noted(macro, "growth rates are the drivers: 'House prices'"));
  const auto under = [&](const std::string& rows) {
    return cc::scenario_drivers(
        macro, scenarios_in("year,House prices,Unemployment rate\n" + rows).scenarios[0]);
  };
  CHECK_NEAR(under("2012,28,15\n2013,35,15\n").drivers["growth(House prices)"], 1e-15,
             {-0.5, 0.25});
  CHECK(!noted(under("2012,28,15\n2013,35,15\n"), "Warning"));
  CHECK(noted(under("2012,280,15\n2013,350,15\n"), "Warning: the units of 'House prices'"));
}

TEST_CASE("A driver's definition is parsed, stored and kept") {
  const std::vector files{cc::read_csv(bank_file("base/macro"))};
  const auto gap = cc::DriverDefinition::parse("gap = diff(unemployment - gdp_growth)", files);
  CHECK(gap == cc::DriverDefinition{"gap", "unemployment", "gdp_growth", 2, true});
  const cc::Record record = gap.to_record();
  CHECK(cc::DriverDefinition::from_record(cc::RecordView(record)) == gap);
  const cc::Record faulty = gap.to_record().set("code", 9);
  CHECK_REFUSED("code", cc::DriverDefinition::from_record(cc::RecordView(faulty)));
  CHECK_NEAR(macro_until(2005, "base/macro", {.drivers = {gap}}).frame()["gap"], 1e-14,
             {0.3, -2.1});
}

TEST_CASE("A policy rate holds until it is changed") {
  const cc::MacroData macro = macro_until(2023, "macro_rate_change_dates");
  CHECK_NEAR(macro.frame()["policy_rate"].tail(7), 0, {0.5, 0.75, 0.75, 0.75, 0.75, 2.5, 2.5});
  CHECK(noted(macro, "that of 2022-12-30 to the history's end"));
}

TEST_CASE("The Federal Reserve's scenario files are read as published") {
  const auto folder = test::outside_file("fed_scenarios/2026_Final_Historic_Domestic.csv");
  if (!folder) {
    return;
  }
  const cc::Frame history =
      cc::read_csv(*folder).between(cc::Period::year(1990), cc::Period::year(2025));
  const cc::MacroData macro = cc::macro_data(std::vector{history}, history.periods());
  CHECK(std::ranges::count(macro.drivers, true, &cc::DriverDefinition::is_formula) == 3);
  const cc::ScenarioFiles files = cc::read_scenarios(
      std::vector{folder->parent_path() / "2026_Final_Supervisory_Baseline_Domestic.csv",
                  folder->parent_path() / "2026_Final_Supervisory_Severely_Adverse_Domestic.csv"});
  CHECK(files.scenarios[1].name == "Supervisory Severely Adverse");
  for (const cc::ScenarioSeries& scenario : files.scenarios) {
    const cc::ScenarioDrivers path = cc::scenario_drivers(macro, scenario, {.complete = true});
    CHECK(path.drivers.size() == 13);
    CHECK(path.notes.empty());
  }
}
