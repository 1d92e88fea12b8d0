#pragma once

#include <creditcycle/core/detail/abilities.hpp>

#include <type_traits>

// Why a type is not a forecaster. A function that takes one has a deleted twin whose last template
// argument is one of these, so the compiler's first line says what is wrong.
namespace creditcycle::detail {

struct Model_must_be_copyable_with_a_const_fit;
struct Model_needs_a_fit_with_summary;
struct Forecaster_needs_a_fit_with_forecast_of_a_horizon;
struct Transformer_must_come_first_as_in_Lag_then_model;

template <class M>
concept HasFit = requires(M model, const Sample<>& sample) { model.fit(sample); } ||
                 requires(M model, const Sample<float>& sample) { model.fit(sample); };

/// The data that a model is judged on before it is fitted.
template <HasFit M>
using DataOf = std::conditional_t<requires(M model, const Sample<>& sample) { model.fit(sample); },
                                  Sample<>, Sample<float>>;

template <class M>
concept Unfit = HasFit<M> && !SampleForecaster<M>;

/// What the first of the models that is no forecaster lacks.
template <HasFit M, HasFit... Rest>
auto* first_lack() {
  if constexpr (!Unfit<M> && sizeof...(Rest) > 0) {
    return first_lack<Rest...>();
  } else if constexpr (Model<M, DataOf<M>>) {
    return static_cast<Forecaster_needs_a_fit_with_forecast_of_a_horizon*>(nullptr);
  } else if constexpr (std::copy_constructible<M> &&
                       requires(const M& model, const DataOf<M>& data) { model.fit(data); }) {
    return static_cast<Model_needs_a_fit_with_summary*>(nullptr);
  } else {
    return static_cast<Model_must_be_copyable_with_a_const_fit*>(nullptr);
  }
}

template <HasFit... M>
using Lack = std::remove_pointer_t<decltype(first_lack<M...>())>;

}  // namespace creditcycle::detail
