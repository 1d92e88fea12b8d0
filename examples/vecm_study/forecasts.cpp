// The hold-out, the base and stressed forecasts, and the variable scalar.
#include <creditcycle/credit/variable_scalar.hpp>

#include "study.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

namespace study {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using example::percent;
using example::Table;

struct Stress {
  cc::Scenario<> scenario;
  std::string description;
};

example::Cell figure(const Study& study, Index series, double value) {
  return series == 0 && study.is_rate ? percent(value) : example::Cell(value);
}

double number(const std::string& text) {
  std::istringstream in(text);
  double value = 0;
  if (!(in >> value) || !in.eof()) {
    throw std::invalid_argument("--impose: '" + text + "' is not a number");
  }
  return value;
}

/// Reads NAME=v1/v2/... into that series' column.
void impose(const Study& study, const std::string& word, MatrixXd& targets) {
  const std::size_t sign = word.rfind('=');
  const auto name = std::ranges::find(study.names(), word.substr(0, sign));
  const bool has_value = word.find_first_not_of('/', sign + 1) != std::string::npos;
  if (sign == std::string::npos || name == study.names().end() || !has_value) {
    throw std::invalid_argument("--impose: '" + word + "' must be SERIES=v1/v2/... for a series");
  }
  std::istringstream values(word.substr(sign + 1));
  Index step = 0;
  for (std::string text; std::getline(values, text, '/'); ++step) {
    if (step == targets.rows()) {
      throw std::invalid_argument("--impose: '" + word + "' has more steps than --horizon");
    }
    if (!text.empty()) {
      targets(step, name - study.names().begin()) = number(text);
    }
  }
}

/// The user's paths; or else the other series change as they did when the first rose most.
Stress choose_stress(const Study& study) {
  const auto y = study.sample.targets();
  const Index horizon = study.settings.horizon;
  MatrixXd targets = MatrixXd::Constant(horizon, y.cols(), cc::missing<>);
  if (!study.settings.imposed.empty()) {
    for (const std::string& word : study.settings.imposed) {
      impose(study, word, targets);
    }
    return {{.targets = targets}, "The stress imposes the given paths, and forecasts the rest."};
  }
  const Index steps = std::min(horizon, y.rows() - 1);
  const auto rise = [&](Index from) {
    return y.col(0).segment(from + 1, steps).mean() - y(from, 0);
  };
  Index worst = 0;
  for (Index from = 1; from + steps < y.rows(); ++from) {
    worst = rise(from) > rise(worst) ? from : worst;
  }
  for (Index k = 1; k < y.cols(); ++k) {
    for (Index step = 0; step < steps; ++step) {
      targets(step, k) = y(y.rows() - 1, k) + y(worst + 1 + step, k) - y(worst, k);
    }
  }
  const example::Labels labels = study.labels();
  return {{.targets = targets},
          "In the stress the other series change as they did from " + labels[worst] + " to " +
              labels[worst + steps] + ", when " + study.names().front() + " rose most."};
}

void show_scalar(const Study& study, const VectorXd& base, const VectorXd& stressed) {
  const Settings& settings = study.settings;
  study.report.section("Forward-looking adjustment");
  if (!study.is_rate) {
    study.warn("There is no scalar, since " + study.names().front() +
               " is not a fraction from 0 to 1. If it is in per cent, name it with --percent.");
    return;
  }
  const VectorXd history = study.sample.targets().col(0);
  const auto factors = [&](const VectorXd& rates, const std::string& name) {
    if (rates.minCoeff() < 0 || rates.maxCoeff() > 1) {
      study.warn("The " + name +
                 " forecast of the default rate leaves 0 to 1, as a linear model's can. "
                 "The scalar holds it at the bound.");
    }
    return cc::scalar_factors(history, rates.cwiseMax(0).cwiseMin(1));
  };
  const cc::ScalarScenario worst = cc::historical_worst_case(history, settings.threshold);
  const cc::ScalarScenario central{factors(base, "base"), 1 - worst.weight};
  const cc::ScalarScenario stress{factors(stressed, "stressed"), worst.weight};
  const VectorXd adjustment = cc::variable_scalar({central, worst}, settings.floor);
  const VectorXd with_stress = cc::variable_scalar({central, stress}, settings.floor);

  const example::Labels labels = study.labels(settings.horizon);
  Table table({"period", "default rate", "base factor", "worst factor", "worst weight",
               "adjustment", "stress factor", "adjustment with stress"});
  Table pds({"period", "through the cycle", "adjusted PD"});
  for (Index step = 0; step < settings.horizon; ++step) {
    const std::string& period = labels[history.size() + step];
    table.add({period, percent(base(step)), percent(central.factors(step)),
               percent(worst.weight > 0 ? worst.factors(0) : cc::missing<>), percent(worst.weight),
               percent(adjustment(step)).with(example::Tone::strong), percent(stress.factors(step)),
               percent(with_stress(step))});
    for (const double pd : settings.through_the_cycle) {
      pds.add(
          {period, percent(pd, 3), percent(cc::scaled_pd(std::vector{pd}, adjustment)(step), 3)});
    }
  }
  study.show("scalar.csv", "The variable scalar", table,
             "A factor is the rate over the average up to then. The adjustment weights the base "
             "factor with the worst case from history, and is held at the floor. The last column "
             "puts the stress in that worst case's place, at the same weight.");
  if (!pds.rows().empty()) {
    study.show("adjusted_pd.csv", "Adjusted PDs", pds);
  }
}

}  // namespace

void hold_out(const Study& study) {
  const Index count = study.settings.holdout;
  if (count == 0) {
    return;
  }
  study.report.section("Hold-out");
  const Index origin = std::max<Index>(study.sample.size() - count, 0);
  const cc::Sample<> known = study.sample.rows(0, origin);
  std::optional<cc::VecmFit<>> fit;
  try {
    fit = choose_model(study.settings, known).fit(known);
  } catch (const cc::InputError& error) {
    study.warn(std::string("The rows before the hold-out cannot be fitted. ") + error.what());
    return;
  }
  const auto history = study.sample.targets().col(0);
  const VectorXd actual = history.tail(count);
  MatrixXd forecasts(count, 3);
  forecasts.col(0) = fit->forecast(count).point().col(0);
  forecasts.col(1).setConstant(history(origin - 1));
  forecasts.col(2).setConstant(history.head(origin).mean());

  const example::Labels labels = study.labels();
  Table table({"period", "actual", "VECM", "last value", "average"});
  const auto add = [&](example::Row row, const VectorXd& values) {
    for (const double value : values) {
      row.push_back(figure(study, 0, value));
    }
    table.add(row);
  };
  for (Index step = 0; step < count; ++step) {
    add({labels[origin + step], figure(study, 0, actual(step))}, forecasts.row(step));
  }
  add({"RMSE", ""}, (forecasts.colwise() - actual).colwise().norm() / std::sqrt(count));
  study.show("holdout.csv", study.names().front() + " from " + labels[origin - 1], table,
             fit->summary().title + ", chosen and fitted on the earlier rows alone.");
}

void look_ahead(const Study& study, const cc::VecmFit<>& fit) {
  const Index horizon = study.settings.horizon;
  const Stress stress = choose_stress(study);
  const cc::DistributionForecast<> forecast = fit.forecast(horizon);
  const cc::DistributionForecast<> conditional = fit.forecast(stress.scenario);
  const MatrixXd base = forecast.point();
  const MatrixXd lower = forecast.quantile(0.025);
  const MatrixXd upper = forecast.quantile(0.975);
  const MatrixXd stressed = conditional.point();
  const MatrixXd stressed_upper = conditional.quantile(0.975);

  study.report.section("Forecasts");
  const example::Labels labels = study.labels(horizon);
  Table table({"series", "period", "mean", "2.5%", "97.5%", "stress", "stress 97.5%"});
  for (Index k = 0; k < base.cols(); ++k) {
    const bool rate = k == 0 && study.is_rate;
    study.report.add(example::FanChart{
        .title = study.names()[k],
        .labels = labels,
        .history = study.sample.targets().col(k),
        .forecasts = {{"mean", base.col(k)}, {"stress", stressed.col(k), example::Style::dashed}},
        .bands = {{"95% interval", lower.col(k), upper.col(k)}},
        .y = {.unit = rate ? example::Unit::percent : example::Unit::number},
        .half_width = true});
    for (Index step = 0; step < horizon; ++step) {
      example::Row row{study.names()[k], labels[study.sample.size() + step]};
      for (const MatrixXd* values : {&base, &lower, &upper, &stressed, &stressed_upper}) {
        row.push_back(figure(study, k, (*values)(step, k)));
      }
      table.add(row);
    }
  }
  study.show("forecasts.csv", "Forecasts", table,
             stress.description + " The intervals take the parameters as known.");
  if (study.is_rate && (stressed.col(0) - base.col(0)).minCoeff() < 0) {
    study.warn("In some period the stress gives a lower default rate than the base forecast.");
  }
  show_scalar(study, base.col(0), stressed.col(0));
}

}  // namespace study
