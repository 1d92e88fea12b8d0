// Needs all that the target brings, which is C++20, Eigen and threads, and is quick to compile.
#include <creditcycle/core/executor.hpp>
#include <creditcycle/core/types.hpp>

#include <cstddef>

int main() {
  creditcycle::Vector<> squares = creditcycle::Vector<>::Zero(4);
  creditcycle::threads(2)(4, [&](std::size_t i) { squares(i) = static_cast<double>(i * i); });
  return squares.sum() == 14 ? 0 : 1;
}
