// Every header in two files of one program: a definition that lacks `inline` would not link.
#include <creditcycle/creditcycle.hpp>

double mean_in_second_file(const creditcycle::Sample<>& sample);

int main() {
  const creditcycle::Sample<> sample(Eigen::VectorXd::LinSpaced(5, 1, 5));
  return mean_in_second_file(sample) == 3 ? 0 : 1;
}
