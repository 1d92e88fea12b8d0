// The files in files/ were saved by earlier releases, and must always open. They never change.
#include <creditcycle/store/save.hpp>

#include "store/mutants.hpp"
#include "store/results.hpp"
#include "support/test.hpp"

#include <map>

namespace {

/// The text of each kept file, by its name.
std::map<std::string, std::string> kept_files() {
  std::map<std::string, std::string> texts;
  for (const auto& file :
       std::filesystem::directory_iterator(test::source_file("tests/store/files"))) {
    texts[file.path().stem().string()] = cc::detail::store::read_file(file.path());
  }
  REQUIRE(!texts.empty());
  return texts;
}

void check_same_to_rounding(const cc::Record& found, const cc::Record& kept) {
  REQUIRE(found.kind() == kept.kind());
  if (kept.kind() == cc::Record::Kind::fields) {
    for (const std::string& name : kept.names()) {
      INFO(name);
      check_same_to_rounding(cc::RecordView(found)[name].record(),
                             cc::RecordView(kept)[name].record());
    }
    return;
  }
  REQUIRE(found.items().size() == kept.items().size());
  CHECK(found.text() == kept.text());
  CHECK_NEAR(found.number(), 1e-9 * std::abs(kept.number()), kept.number());
  for (std::size_t i = 0; i < kept.items().size(); ++i) {
    check_same_to_rounding(found.items()[i], kept.items()[i]);
  }
}

/// Opens and uses the files with one field changed, and takes one change in `every`.
void check_mutants(int every) {
  int count = 0;
  for (const auto& file : kept_files()) {
    const auto attempt = [&](const std::string& place, const cc::Record& mutant) {
      if (++count % every == 0) {
        INFO(file.first << place);
        CHECK_NOTHROW(test::refusal([&] { test::open_and_use(cc::save_string(mutant)); }));
      }
    };
    test::visit_mutants(cc::load_string<cc::Record>(file.second), attempt);
  }
}

}  // namespace

TEST_CASE("Every kept file opens, and gives the results that were kept with it") {
  const auto kept = cc::load<cc::Record>(test::source_file("tests/store/results.json"));
  CHECK(kept.items().size() == kept_files().size());
  for (const auto& file : kept_files()) {
    INFO(file.first);
    check_same_to_rounding(cc::RecordView(test::open_and_use(file.second))["results"].record(),
                           cc::RecordView(kept)[file.first].record());
  }
}

TEST_CASE("A file with a right checksum and a wrong field works or throws InputError") {
  check_mutants(59);
}

TEST_CASE("The same holds for every change of every field", "[.mutants]") { check_mutants(1); }
