#include "support/command_line.hpp"
#include "support/csv_flags.hpp"
#include "support/output.hpp"
#include "support/table.hpp"
#include "support/test.hpp"

#include <fstream>
#include <iterator>
#include <random>

namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

struct Settings {
  int horizon = 4;
  std::optional<double> level{};
  Words drivers{"gdp"};
  std::vector<fs::path> files{};
  std::string link = "logit";
  bool quiet = false;
  cc::CsvOptions csv{};
  example::Provenance provenance{};
};

Settings parse_settings(const Words& arguments) {
  Settings settings;
  example::CommandLine line("demo", "A demonstration", arguments);
  line.option("--horizon", settings.horizon, "", {.low = 1, .high = 1000});
  line.option("--level", settings.level, "");
  line.option("--drivers", settings.drivers, "");
  line.option("--files", settings.files, "");
  line.choice("--link", settings.link, {"logit", "probit"}, "");
  line.flag("--quiet", settings.quiet, "");
  example::add_csv_flags(line, settings.csv);
  line.parse();
  settings.provenance = line.provenance();
  return settings;
}

std::string complaint(const Words& arguments) {
  try {
    parse_settings(arguments);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "accepted";
}

class ScratchFolder {
 public:
  ScratchFolder() { REQUIRE(fs::create_directory(path_)); }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() { fs::remove_all(path_); }

  const fs::path& path() const { return path_; }
  void put(const std::string& name, const std::string& text) const {
    std::ofstream(path_ / name) << text;
  }
  std::string get(const std::string& name) const {
    std::ifstream in(path_ / name);
    return {std::istreambuf_iterator<char>(in), {}};
  }
  /// A whole run that writes each file with the same text.
  void run(const Words& names, const std::string& text) const {
    example::Output output(path_, "demo");
    for (const std::string& name : names) {
      output.write(name, [&](std::ostream& out) { out << text; });
    }
    output.commit();
  }

 private:
  fs::path path_ =
      fs::temp_directory_path() / ("creditcycle-" + std::to_string(std::random_device{}()));
};

}  // namespace

TEST_CASE("Options keep their defaults until given") {
  const Settings plain = parse_settings({});
  CHECK(plain.horizon == 4);
  CHECK(!plain.level);
  CHECK(plain.drivers == Words{"gdp"});
  CHECK(!plain.quiet);

  const Settings set = parse_settings(
      {"--horizon=8", "--level", "-0.5", "--drivers", "a, b\\,c", "d", "--drivers", "e", "--quiet",
       "--files", "x,y.csv", "--link", "probit", "--separator", "tab", "--missing", "-999"});
  CHECK(set.horizon == 8);
  CHECK(set.level == -0.5);
  CHECK(set.drivers == Words{"a", "b,c", "d", "e"});
  CHECK(set.files == std::vector<fs::path>{"x,y.csv"});
  CHECK(set.link == "probit");
  CHECK(set.quiet);
  CHECK(set.csv.separator == '\t');
  CHECK(set.csv.missing == Words{"-999"});
}

TEST_CASE("A bad command line names the option and the cause") {
  CHECK(complaint({"--horizon", "2.5"}) == "--horizon: '2.5' is not a whole number");
  CHECK(complaint({"--horizon", "1e9"}) == "--horizon: 1e9 is above the most allowed, 1,000");
  CHECK(complaint({"--seed", "-1"}) == "--seed: -1 is below the least allowed, 0");
  CHECK(complaint({"--level", "0,5"}) == "--level: '0,5' is not a number");
  CHECK(complaint({"--level", "nan"}) == "--level: 'nan' is not a number");
  CHECK(complaint({"--link", "log"}) == "--link: 'log' is not one of logit|probit");
  CHECK(complaint({"--horizn", "2"}).starts_with("'--horizn' is not an option"));
  CHECK(complaint({"--horizon"}).starts_with("--horizon"));
  CHECK(complaint({"--horizon", "1", "--horizon", "2"}).starts_with("--horizon"));
}

TEST_CASE("The recorded command can be pasted into a shell") {
  CHECK(parse_settings({"--drivers", "it's $x", "--seed", "7"}).provenance.command ==
        R"(demo --drivers 'it'\''s $x' --seed 7)");
}

TEST_CASE("The checksum is that of cksum") {
  const ScratchFolder folder;
  folder.put("digits", "123456789");
  CHECK(example::checksum(folder.path() / "digits") == 930766865U);
  CHECK(!example::checksum(folder.path() / "absent"));
}

TEST_CASE("A failed run leaves the earlier output whole, and nothing of its own") {
  const ScratchFolder folder;
  folder.run({"a.csv", "b.csv"}, "first");
  {
    example::Output output(folder.path(), "demo");
    output.write("a.csv", example::Table({"second"}));
    CHECK_THROWS(output.write("b.csv", [](std::ostream& out) { out.setstate(std::ios::badbit); }));
    CHECK_THROWS(output.write("../c.csv", example::Table({"second"})));
  }
  CHECK(folder.get("a.csv") == "first");
  CHECK(folder.get("b.csv") == "first");
  CHECK(std::distance(fs::directory_iterator(folder.path()), {}) == 3);  // with the hidden list
}

TEST_CASE("A run replaces or removes only what the program wrote") {
  const ScratchFolder folder;
  folder.put("mine.csv", "the user's");
  folder.run({"a.csv", "stale.csv", "edited.csv"}, "first");
  folder.put("edited.csv", "with notes");
  folder.run({"a.csv"}, "second");
  CHECK(folder.get("a.csv") == "second");
  CHECK(!fs::exists(folder.path() / "stale.csv"));
  CHECK(folder.get("edited.csv") == "with notes");

  CHECK_THROWS(folder.run({"a.csv", "mine.csv"}, "third"));
  CHECK(folder.get("mine.csv") == "the user's");
  CHECK(folder.get("a.csv") == "second");
  CHECK_THROWS(example::Output(folder.path() / "mine.csv" / "below", "demo"));
}
