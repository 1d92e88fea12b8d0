#pragma once

#include <creditcycle/core/record.hpp>

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace test {

/// Wrong values in place of `value`, most of them of its own kind.
inline std::vector<creditcycle::Record> replacements_for(const creditcycle::Record& value) {
  using creditcycle::Record;
  switch (value.kind()) {
    case Record::Kind::null:
      return {1, Record::list()};
    case Record::Kind::boolean:
      return {value.integer() == 0};
    case Record::Kind::integer:
      return {0, -1, (value.integer() % 1'000'000'000) + 1, 2'000'000'000};
    case Record::Kind::number:
      return {0.0, -1 - value.number(), 1e300, 1e-300, "NaN"};
    case Record::Kind::text:
      return {"", "1900Q1"};
    case Record::Kind::fields:
      return {Record()};
    case Record::Kind::list:
      break;
  }
  Record shorter = Record::list();
  for (std::size_t i = 1; i < value.items().size(); ++i) {
    shorter.add(value.items()[i]);
  }
  return {Record::list(), shorter, Record(value).add(value.items().empty() ? 0 : value.items()[0])};
}

/// A copy of a list or a group of fields, with one entry replaced.
inline creditcycle::Record with_entry(const creditcycle::Record& whole, std::size_t at,
                                      const creditcycle::Record& entry) {
  if (!whole.names().empty()) {
    return creditcycle::Record(whole).set(whole.names()[at], entry);
  }
  std::vector<creditcycle::Record> items = whole.items();
  items[at] = entry;
  return items;
}

using MutantVisitor = std::function<void(const std::string&, const creditcycle::Record&)>;

/// Visits the place and the record of each change of one field. Of a list it changes the last entry
/// and, if they are groups of fields, the first.
inline void visit_mutants(const creditcycle::Record& whole, const MutantVisitor& visit) {
  const bool named = !whole.names().empty();
  for (std::size_t at = 0; at < whole.items().size(); ++at) {
    const creditcycle::Record& entry = whole.items()[at];
    if (!named && at + 1 < whole.items().size() && (at > 0 || entry.names().empty())) {
      continue;
    }
    const std::string name = "/" + (named ? whole.names()[at] : std::to_string(at));
    const MutantVisitor inside = [&](const std::string& place, const creditcycle::Record& changed) {
      visit(name + place, with_entry(whole, at, changed));
    };
    int number = 0;
    for (const creditcycle::Record& other : replacements_for(entry)) {
      inside(", change " + std::to_string(number++), other);
    }
    // One reader serves every summary, and nothing is computed from it.
    if (name != "/summary") {
      visit_mutants(entry, inside);
    }
  }
}

}  // namespace test
