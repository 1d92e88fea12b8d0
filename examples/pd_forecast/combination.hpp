#pragma once

#include <creditcycle/cointegration/vecm.hpp>

#include "models.hpp"

#include <vector>

namespace pd {

using Model = cc::AnyModel<>;
using Scale = Model (*)(const Model&);

/// The model of --model combination.
Model combination(const Design& design);

// What it shares with the league's families.

/// The seasons that the models take, or 0: they need a few years of quarters or months.
cc::Index seasons(const Design& design);
Model in_logits(const Model& model);
Model autoregression(const Design& design, Scale scale, bool parameter_uncertainty = false);
Model system(const Design& design, const cc::Vecm& model, Scale scale);
Model frailty_model(const Design& design, bool parameter_uncertainty = false);
/// The equal mixture of the members that can be fitted.
Model pooled(const std::vector<Model>& members);

}  // namespace pd
