#pragma once

#include <creditcycle/compose/average.hpp>
#include <creditcycle/compose/direct.hpp>
#include <creditcycle/compose/each.hpp>
#include <creditcycle/compose/joint.hpp>
#include <creditcycle/compose/lag.hpp>
#include <creditcycle/compose/pipe.hpp>
#include <creditcycle/compose/quarterly.hpp>
#include <creditcycle/compose/recalibrated.hpp>
#include <creditcycle/compose/reverting_drivers.hpp>
#include <creditcycle/compose/standardize.hpp>
#include <creditcycle/compose/transformed.hpp>
#include <creditcycle/compose/winsorize.hpp>
#include <creditcycle/compose/with_drivers.hpp>

namespace creditcycle::detail {

/// Either side of a stored pipe: a forecaster or a transformer, as its record says.
template <Real T>
struct AnyStage : AnyFit<T> {
  [[nodiscard]] Sample<T> transform(const Sample<T>& rows) const {
    return erased(*this).transform(rows);
  }
  [[nodiscard]] AnyStage update(const Sample<T>& rows) const { return {AnyFit<T>::update(rows)}; }
  static AnyStage from_record(const RecordView& record) { return {Catalog::open<T>(record)}; }
};

/// A catalog of this folder's composites and transformers, to which `load` adds the families.
template <Real T = double>
Catalog composite_catalog() {
  using Any = AnyFit<T>;
  Catalog catalog;
  catalog.add<AverageFit<T, Any>, T>("Average");
  catalog.add<BoundedFit<Any, T>, T>("Bounded");
  catalog.add<DirectFit<Any, T>, T>("Direct");
  catalog.add<EachFit<Any, T>, T>("Each");
  catalog.add<JointFit<Any, T>, T>("Joint");
  catalog.add<LagFit, T>("Lag");
  catalog.add<PipeFit<AnyStage<T>, AnyStage<T>, T>, T>("Pipe");
  catalog.add<QuarterlyFit<Any, T>, T>("Quarterly");
  catalog.add<RecalibratedFit<Any, T>, T>("Recalibrated");
  catalog.add<RevertingDriversFit<Any, T>, T>("RevertingDrivers");
  catalog.add<StandardizeFit<T>, T>("Standardize");
  catalog.add<TransformedFit<Any, T>, T>("Transformed");
  catalog.add<WinsorizeFit<T>, T>("Winsorize");
  catalog.add<WithDriversFit<Any, Any, T>, T>("WithDrivers");
  return catalog;
}

CREDITCYCLE_INSTANCE(Catalog composite_catalog<double>());

}  // namespace creditcycle::detail
