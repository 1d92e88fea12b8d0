#pragma once

#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/cointegration/vecm.hpp>
#include <creditcycle/credit/vasicek_factor.hpp>
#include <creditcycle/factors/pca.hpp>
#include <creditcycle/frailty/joint_frailty.hpp>
#include <creditcycle/linear/linear_fit.hpp>
#include <creditcycle/linear/naive_fit.hpp>
#include <creditcycle/quantile/fit.hpp>
#include <creditcycle/regimes/markov_fit.hpp>
#include <creditcycle/regimes/star_fit.hpp>
#include <creditcycle/satellite/satellite_fit.hpp>
#include <creditcycle/store/detail/composite_catalog.hpp>
#include <creditcycle/workflow/auto_pd.hpp>

// This header is part of the compiled target, and so must not reach nlohmann/json.
namespace creditcycle::detail::store {

/// Every forecaster and transformer of a `Sample`, by the type that its record states.
template <Real T>
Catalog library_catalog() {
  Catalog catalog = composite_catalog<T>();
  catalog.add<LinearFit<T>, T>("linear");
  catalog.add<NaiveFit<T>, T>("naive");
  catalog.add<VarFit<T>, T>("var");
  catalog.add<VecmFit<T>, T>("vecm");
  catalog.add<VasicekFactorFit, T>("vasicek_factor");
  catalog.add<MarkovFit<T>, T>("markov_switching");
  catalog.add<StarFit<T>, T>("star");
  catalog.add<PcaFit<T>, T>("pca");
  catalog.add<QuantileRegressionFit<T>, T>("quantile_regression");
  catalog.add<FrailtyFit<T>, T>("frailty");
  catalog.add<SatelliteFit<T>, T>("satellite");
  catalog.add<AutoPdFit<T>, T>("auto_pd");
  // The record states the link, so this type opens both.
  catalog.add<JointFrailtyFit<AnyFit<double>, Logit, T>, T>("joint_frailty");
  if constexpr (!std::same_as<T, double>) {
    // The dynamics of a joint frailty model are in `double`, whatever its data.
    std::get<Catalog::Openers<double>>(catalog.openers) =
        std::get<Catalog::Openers<double>>(library_catalog<double>().openers);
  }
  return catalog;
}

CREDITCYCLE_INSTANCE(Catalog library_catalog<double>());

}  // namespace creditcycle::detail::store
