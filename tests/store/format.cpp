#include <creditcycle/store/save.hpp>

#include "support/test.hpp"

#include <bit>
#include <fstream>
#include <random>

namespace {

/// A user's type, which joins by its two functions.
struct Rate {
  double value = 0;

  [[nodiscard]] cc::Record to_record() const {
    return cc::Record::of_type("rate").set("value", value);
  }
  static Rate from_record(const cc::RecordView& record) {
    record.expect_type("rate");
    return {record["value"].number(0, 1)};
  }
};

std::string with_replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

cc::Record every_kind() {
  return cc::Record::fields()
      .set("plain", cc::Record::list().add({}).add(true).add(-3).add(2.0).add(-0.0).add(1e22))
      .set("text", std::string("\"Z\xC3\xBCrich\"\n\\") + '\0')
      .set("beyond", cc::Record::list().add(cc::missing<>).add(~std::uint64_t{0}))
      .set("matrix", cc::Matrix<>{{1, 2}, {3, 5e-324}})
      .set("", cc::Record::list().add(cc::Record::list()).add(cc::Record::fields()));
}

}  // namespace

TEST_CASE("A record comes back exactly, with every bit of its numbers") {
  CHECK(cc::load_string<cc::Record>(cc::save_string(every_kind())) == every_kind());
  cc::Random random(1);
  cc::Record numbers;
  for (int i = 0; i < 5000; ++i) {
    numbers.add(std::bit_cast<double>(random.bits())).add(std::ldexp(random.uniform(), i % 90));
  }
  CHECK(cc::load_string<cc::Record>(cc::save_string(numbers)) == numbers);
}

TEST_CASE("A file that another program wrote by the manual's description opens") {
  CHECK(cc::load_string<Rate>(R"({"format": "creditcycle", "format_version": 1,
    "library_version": "1.1.0", "checksum": "ae134a86f6b56fb8",
    "content": {"type": "rate", "value": 2.5e-1, "more": [null, true, -3, "\u00fc"]}})")
            .value == 0.25);
}

TEST_CASE("A file that is cut anywhere says so") {
  const std::string text = cc::save_string(every_kind());
  for (std::size_t size = 1; size + 1 < text.size(); ++size) {
    CHECK_REFUSED("has been cut", cc::load_string<cc::Record>(text.substr(0, size)));
  }
  CHECK_REFUSED("is empty", cc::load_string<Rate>(""));
}

TEST_CASE("No change of one bit gives other values") {
  const std::string text = cc::save_string(every_kind());
  for (std::size_t bit = 0; bit < 8 * text.size(); ++bit) {
    std::string edited = text;
    edited[bit / 8] = static_cast<char>(edited[bit / 8] ^ (1 << (bit % 8)));
    cc::Record found = every_kind();
    test::refusal([&] { found = cc::load_string<cc::Record>(edited); });
    REQUIRE(found == every_kind());
  }
}

TEST_CASE("An edited, newer, foreign, wrongly typed or impossible file names its fault") {
  const std::string text = cc::save_string(Rate{0.25});
  const auto opened = [&](std::string_view from, std::string_view to) {
    return cc::load_string<Rate>(with_replaced(text, from, to));
  };
  CHECK(opened("\n  ", "\r\n\t").value == 0.25);
  CHECK(cc::load_string<Rate>("\xEF\xBB\xBF" + text).value == 0.25);
  CHECK_REFUSED("was edited", opened("0.25", "0.24"));
  CHECK_REFUSED("was edited", opened("\"checksum\"", "\"sum\""));
  CHECK_REFUSED("newer format 2", opened("\"format_version\": 1", "\"format_version\": 2"));
  CHECK_REFUSED("'value' twice", opened("\"value\"", "\"value\": 1, \"value\""));
  CHECK_REFUSED("not valid JSON at line 8", opened("0.25", "0,25"));
  CHECK_REFUSED("not valid JSON", opened("0.25", "1e999"));
  CHECK_REFUSED("not valid JSON", cc::load_string<Rate>(text + text));
  CHECK_REFUSED("not JSON text", cc::load_string<Rate>(text + '\0' + "more"));
  CHECK_REFUSED("not valid JSON at line 1", cc::load_string<Rate>("year,defaults\n2020,3\n"));
  CHECK_REFUSED("not saved by creditcycle", cc::load_string<Rate>("[1, 2]"));
  CHECK_REFUSED("of the type 'spread', but 'rate'",
                cc::load_string<Rate>(cc::save_string(cc::Record::of_type("spread"))));
  CHECK_REFUSED("load: 'content.value' is 7", cc::load_string<Rate>(cc::save_string(Rate{7})));
}

TEST_CASE("What is beyond the limits is neither saved nor loaded") {
  cc::Record deep;
  for (std::size_t depth = 1; depth < cc::StoreLimits::depth; ++depth) {
    deep = cc::Record::list().add(std::move(deep));
  }
  CHECK(cc::load_string<cc::Record>(cc::save_string(deep)) == deep);
  CHECK_REFUSED("100 levels", cc::save_string(cc::Record::list().add(deep)));
  CHECK_REFUSED("100 levels", cc::load_string<Rate>(std::string(1'000'000, '[')));
  cc::Record wide;
  std::string text = "{";
  for (std::size_t field = 0; field <= cc::StoreLimits::fields; ++field) {
    wide.set(std::to_string(field), 0);
    text += '"' + std::to_string(field) + "\": 0,";
  }
  CHECK_REFUSED("1000 fields", cc::save_string(wide));
  CHECK_REFUSED("1000 fields", cc::load_string<Rate>(text));
  CHECK_REFUSED("not UTF-8", cc::save_string(cc::Record("Z\xFCrich")));
}

TEST_CASE("A failed save leaves the old file whole, and errors name the file") {
  namespace fs = std::filesystem;
  const fs::path folder =
      fs::temp_directory_path() / ("creditcycle_store_" + std::to_string(std::random_device()()));
  fs::create_directory(folder);
  const fs::path path = folder / "rate.json";
  cc::save(path, Rate{0.5});
  cc::save(path, Rate{0.25});
  CHECK_REFUSED("not UTF-8", cc::save(path, cc::Record("\xFF")));
  CHECK(cc::load<Rate>(path).value == 0.25);
  CHECK(std::distance(fs::directory_iterator(folder), {}) == 1);

  CHECK_REFUSED("folder must exist", cc::save(folder / "absent" / "rate.json", Rate{}));
  CHECK_REFUSED("other.json: there is no such file", cc::load<Rate>(folder / "other.json"));
  CHECK_REFUSED("a folder", cc::load<Rate>(folder));
  cc::save(path, Rate{7});
  CHECK_REFUSED("rate.json: 'content.value' is 7", cc::load<Rate>(path));
  fs::resize_file(path, cc::StoreLimits::bytes + 1);
  CHECK_REFUSED("134217728 bytes", cc::load<Rate>(path));
  fs::remove_all(folder);
}
