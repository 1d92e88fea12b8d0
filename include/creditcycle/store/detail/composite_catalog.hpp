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

/// The composites and transformers of compose/, with erased parts.
template <Real T>
Catalog composite_catalog() {
  using Any = AnyFit<T>;
  Catalog catalog;
  catalog.add<AverageFit<T, Any>, T>("average");
  catalog.add<BoundedFit<Any, T>, T>("bounded");
  catalog.add<DirectFit<Any, T>, T>("direct");
  catalog.add<EachFit<Any, T>, T>("each");
  catalog.add<JointFit<Any, T>, T>("joint");
  catalog.add<LagFit, T>("lag");
  catalog.add<PipeFit<AnyStage<T>, AnyStage<T>, T>, T>("pipe");
  catalog.add<QuarterlyFit<Any, T>, T>("quarterly");
  catalog.add<RecalibratedFit<Any, T>, T>("recalibrated");
  catalog.add<RevertingDriversFit<Any, T>, T>("reverting_drivers");
  catalog.add<StandardizeFit<T>, T>("standardize");
  catalog.add<TransformedFit<Any, T>, T>("transformed");
  catalog.add<WinsorizeFit<T>, T>("winsorize");
  catalog.add<WithDriversFit<Any, Any, T>, T>("with_drivers");
  return catalog;
}

}  // namespace creditcycle::detail
