// Three futures for a model's drivers: held, forecast by a VAR, and forecast jointly with the
// target.
#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/compose/joint.hpp>
#include <creditcycle/compose/with_drivers.hpp>
#include <creditcycle/data/read_csv.hpp>

#include <filesystem>
#include <iostream>

namespace cc = creditcycle;

int main(int, char** argv) {
  const std::filesystem::path data = argv[1];
  const auto sample =
      cc::read_csv(data / "us_quarterly.csv")
          .sample({.targets = {"net_loan_losses"}, .drivers = {"unemployment", "treasury_3m"}});

  const cc::Var model{.lags = 2};
  const auto show = [](const char* name, const auto& fit) {
    std::cout << name << fit.forecast(4).quantile(0.99).transpose() << '\n';
  };
  show("held      ", model.fit(sample));
  show("forecast  ", cc::with_drivers(cc::Var{.lags = 1}, model).fit(sample));
  show("joint     ", cc::joint(model).fit(sample));
}
