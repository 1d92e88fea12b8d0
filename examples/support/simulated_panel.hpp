#pragma once

#include <creditcycle/data/read_counts.hpp>
#include <creditcycle/data/read_csv.hpp>
#include <creditcycle/frailty/frailty.hpp>

#include <filesystem>
#include <map>
#include <string>
#include <vector>

// The bundled panel of 112 cells by 98 quarters, simulated from model 3 of Koopman, Lucas and
// Schwaab (2008).
namespace example {

inline creditcycle::Sample<> simulated_panel(const std::filesystem::path& data) {
  const std::vector<std::string> factors{"f1", "f2"};
  return creditcycle::read_counts(data / "simulated_panel_counts.csv")
      .with_drivers(creditcycle::read_csv(data / "simulated_panel_factors.csv").matrix(factors),
                    factors);
}

inline creditcycle::Frailty<> model_3() {
  return {.loadings = creditcycle::CellEffects::by({"industry", "rating=B"}),
          .sensitivities = creditcycle::CellEffects::by({"rating"})};
}

/// Their Table 3, for the cells of that panel.
inline creditcycle::FrailtyParameters model_3_parameters(const creditcycle::Sample<>& panel) {
  struct Effect {
    double intercept = 0;
    double loading = 0;
    double f1 = 0;
    double f2 = 0;
  };
  std::map<std::string, Effect> effects{{"financial", {-0.40, -0.14}},
                                        {"transport", {-0.12, 0.01}},
                                        {"leisure", {-0.67, 0.24}},
                                        {"utilities", {-0.43, 0.09}},
                                        {"hightech", {-0.34, 0.18}},
                                        {"health", {-0.55, 0.26}},
                                        {"under3", {-0.68}},
                                        {"3to6", {-0.38}},
                                        {"6to12", {-0.39}},
                                        {"IG", {-6.40, -0.14, 0.57, 0.37}},
                                        {"BB", {-4.21, 0.0, 0.38, 0.12}},
                                        {"B", {-2.63, 0.0, 0.07, 0.40}},
                                        {"CCC", {0.0, -0.43, 0.24, 0.05}}};
  const Eigen::Index cells = panel.target_count();
  creditcycle::FrailtyParameters truth{.intercepts = Eigen::VectorXd::Constant(cells, -1.50),
                                       .loadings = Eigen::VectorXd::Constant(cells, 0.64),
                                       .sensitivities = Eigen::MatrixXd::Zero(cells, 2),
                                       .persistence = 0.85};
  for (const creditcycle::Label& label : panel.labels()) {
    for (Eigen::Index j = 0; j < cells; ++j) {
      const Effect& effect = effects[label.values[j]];
      truth.intercepts(j) += effect.intercept;
      truth.loadings(j) += effect.loading;
      truth.sensitivities(j, 0) += effect.f1;
      truth.sensitivities(j, 1) += effect.f2;
    }
  }
  return truth;
}

}  // namespace example
