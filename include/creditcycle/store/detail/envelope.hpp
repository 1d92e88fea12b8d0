#pragma once

#include <creditcycle/core/check.hpp>
#include <creditcycle/core/record_view.hpp>
#include <creditcycle/core/version.hpp>
#include <creditcycle/store/detail/json.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

// What every stored file has around its content. docs/storing-fits.md describes it, and files that
// were written by that description must always open.
namespace creditcycle::detail::store {

inline constexpr int format_version = 1;

/// FNV-1a of a record's values, so that spaces and line ends do not count.
class Checksum {
 public:
  explicit Checksum(const Record& record) { add(record); }

  [[nodiscard]] std::string hexadecimal() const {
    std::string digits;
    for (int shift = 60; shift >= 0; shift -= 4) {
      digits += "0123456789abcdef"[(sum_ >> shift) & 15U];
    }
    return digits;
  }

 private:
  void add_byte(unsigned char byte) { sum_ = (sum_ ^ byte) * 0x100000001B3ULL; }

  void add(char tag, std::uint64_t word) {
    add_byte(static_cast<unsigned char>(tag));
    for (int shift = 0; shift < 64; shift += 8) {
      add_byte(static_cast<unsigned char>(word >> shift));
    }
  }

  void add(const std::string& text) {
    add('s', text.size());
    for (const char letter : text) {
      add_byte(static_cast<unsigned char>(letter));
    }
  }

  void add(const Record& record) {
    using Kind = Record::Kind;
    if (const Kind kind = record.kind(); kind == Kind::text) {
      add(record.text());
    } else if (kind == Kind::number) {
      add('d', std::bit_cast<std::uint64_t>(record.number()));
    } else if (is_nested(record)) {
      add(kind == Kind::list ? '[' : '{', record.items().size());
      for (std::size_t i = 0; i < record.items().size(); ++i) {
        if (kind == Kind::fields && i < record.names().size()) {
          add(record.names()[i]);
        }
        add(record.items()[i]);
      }
    } else {
      add(kind == Kind::null      ? 'n'
          : kind == Kind::boolean ? 'b'
                                  : 'i',
          static_cast<std::uint64_t>(record.integer()));
    }
  }

  std::uint64_t sum_ = 0xCBF29CE484222325ULL;
};

inline std::string seal(const Check& check, Record content) {
  Record file = Record::fields()
                    .set("format", "creditcycle")
                    .set("format_version", format_version)
                    .set("library_version", std::to_string(CREDITCYCLE_VERSION_MAJOR) + "." +
                                                std::to_string(CREDITCYCLE_VERSION_MINOR) + "." +
                                                std::to_string(CREDITCYCLE_VERSION_PATCH))
                    .set("checksum", "")
                    .set("content", std::move(content));
  file.set("checksum", Checksum(file).hexadecimal());
  return JsonWriter(check, file).text();
}

/// The whole file, once it is known to be ours, of a format that we read, and unchanged.
inline Record unseal(const Check& check, std::string_view text) {
  Record file = JsonReader::read(check, text);
  const auto field = [&](std::string_view name) {
    const RecordView view(file);
    return view.has(name) ? view[name].record() : Record();
  };
  check.that(field("format") == Record("creditcycle"),
             "it is JSON, but was not saved by creditcycle");
  if (const std::int64_t version = field("format_version").integer(); version > format_version) {
    check.fail("it has the newer format " + std::to_string(version) + " of creditcycle " +
               field("library_version").text().substr(0, 40) +
               "; this release reads up to format " + std::to_string(format_version));
  }
  const std::string stated = field("checksum").text();
  check.that(Checksum(file.set("checksum", "")).hexadecimal() == stated,
             "its checksum does not match, so it was edited or damaged after it was saved");
  check.that(field("format_version").integer() >= 1 && RecordView(file).has("content"),
             "it lacks its format version or its content");
  return file;
}

}  // namespace creditcycle::detail::store
