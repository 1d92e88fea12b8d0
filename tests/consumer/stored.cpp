// A record that passes through a file.
#include <creditcycle/store/save.hpp>

namespace cc = creditcycle;

int main(int, char** argv) {
  const cc::Record saved = cc::Record::of_type("rates").set("values", cc::Vector<>{{0.1, 0.2}});
  cc::save(argv[1], saved);
  return cc::load<cc::Record>(argv[1]) == saved ? 0 : 1;
}
