// libFuzzer's entry points for the loader. An input is a stored file. Its content is saved afresh,
// so that it passes the checksum, and what loads is used. Anything but `InputError` is a failure.
#include <creditcycle/core/random.hpp>
#include <creditcycle/store/save.hpp>

#include "store/mutants.hpp"
#include "store/results.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace cc = creditcycle;

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace {

cc::Record content_of(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const cc::Record file = cc::detail::store::JsonReader::read(cc::detail::Check("fuzz"), text);
  return cc::RecordView(file)["content"].record();
}

/// Millions of draws are allowed, and would pass for a hang.
bool is_laborious(const cc::Record& record) {
  for (std::size_t i = 0; i < record.items().size(); ++i) {
    const cc::Record& item = record.items()[i];
    const bool counts_draws = i < record.names().size() && record.names()[i] == "draws";
    if ((counts_draws && item.integer() > 5000 && item.integer() <= cc::Limits::draws) ||
        is_laborious(item)) {
      return true;
    }
  }
  return false;
}

/// Changes one value, at a random depth.
cc::Record mutated(const cc::Record& record, cc::Random& random) {
  if (!record.items().empty() && random.uniform() < 0.9) {
    const auto at = static_cast<std::size_t>(random.below(std::ssize(record.items())));
    return test::with_entry(record, at, mutated(record.items()[at], random));
  }
  if (record.kind() == cc::Record::Kind::number && random.uniform() < 0.5) {
    return record.number() * std::exp(5 * random.normal());
  }
  if (record.kind() == cc::Record::Kind::integer && random.uniform() < 0.5) {
    return random.below(12);
  }
  const std::vector<cc::Record> others = test::replacements_for(record);
  return others[random.below(std::ssize(others))];
}

}  // namespace

/// Most changes keep the text valid JSON, so that they reach the models.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned int seed) try {
  cc::Random random(seed);
  if (random.uniform() < 0.7) {
    const std::string text = cc::save_string(mutated(content_of(data, size), random));
    if (text.size() <= most) {
      std::copy(text.begin(), text.end(), data);
      return text.size();
    }
  }
  return LLVMFuzzerMutate(data, size, most);
} catch (const cc::InputError&) {
  return LLVMFuzzerMutate(data, size, most);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  for (const bool as_it_is : {true, false}) {
    try {
      if (as_it_is) {
        cc::load_string<cc::Record>({reinterpret_cast<const char*>(data), size});
      } else if (const cc::Record content = content_of(data, size); !is_laborious(content)) {
        test::open_and_use(cc::save_string(content));
      }
    } catch (const cc::InputError&) {
      continue;
    }
  }
  return 0;
}
