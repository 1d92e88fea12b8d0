#include <creditcycle/cointegration/var.hpp>
#include <creditcycle/compose.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/linear/naive.hpp>
#include <creditcycle/store/detail/catalog.hpp>

#include "support/test.hpp"

namespace {

/// `record` with its `countdown`-th node, counted depth first, replaced by `value`.
cc::Record with_node(const cc::Record& record, cc::Index& countdown, const cc::Record& value) {
  if (countdown-- == 0) {
    return value;
  }
  if (record.items().empty()) {
    return record;
  }
  cc::Record copy = cc::Record::list();
  for (std::size_t i = 0; i < record.items().size(); ++i) {
    const bool theirs = record.names().size() > i && record.names()[i] == "summary";
    cc::Record item = theirs ? record.items()[i] : with_node(record.items()[i], countdown, value);
    record.names().empty() ? copy.add(std::move(item))
                           : copy.set(record.names()[i], std::move(item));
  }
  return copy;
}

cc::Sample<> stored_rates() {
  return {(0.02 * test::noise(32, 1, 51).array()).abs() + 0.01, test::noise(32, 1, 52)};
}

}  // namespace

TEST_CASE("A composite's record opens as its own type, or as any forecaster, and as no other") {
  const cc::detail::Catalog catalog = cc::detail::store::library_catalog<double>();
  const auto chain = cc::Lag{} | cc::Standardize{};
  const auto model =
      chain | cc::average(cc::Autoregression{.lags = 40}, cc::LastValue{}, cc::Ols{});
  auto lenient = model;
  lenient.model.options.skip_failures = true;
  const auto fit = lenient.fit(stored_rates());
  const cc::Record record = fit.to_record();
  const auto typed = decltype(fit)::from_record(record);
  CHECK(typed.inner().members().at(1).as<cc::LinearFit<>>().has_value());
  CHECK_NEAR(typed.forecast(2).quantile(0.9), 0, fit.forecast(2).quantile(0.9));
  CHECK_NEAR(cc::AnyFit<>::from_record({record, &catalog}).forecast(2).quantile(0.9), 0,
             fit.forecast(2).quantile(0.9));

  CHECK_REFUSED("needs load()", cc::AnyFit<>::from_record(record));
  CHECK_REFUSED("'joint' was asked for", cc::JointFit<cc::VarFit<>>::from_record(record));
  CHECK_REFUSED("does not forecast",
                cc::AnyFit<>::from_record({chain.fit(stored_rates()).to_record(), &catalog}));
  CHECK_REFUSED("no known model",
                cc::AnyFit<>::from_record({cc::Record::of_type("other"), &catalog}));
}

TEST_CASE("A composite's damaged record is refused, or is safe to use") {
  using Model = cc::AnyModel<>;
  const cc::detail::Catalog catalog = cc::detail::store::library_catalog<double>();
  const Model last = cc::LastValue{};
  const std::vector<Model> models{
      cc::Winsorize{} | Model(cc::Standardize{} | Model(cc::Lag{} | last)),
      cc::recalibrated(Model(cc::bounded(Model(cc::reverting_drivers(Model(cc::logit(last)))))),
                       {.horizon = 1, .origins = 1}),
      cc::average(std::vector<Model>{cc::joint(Model(cc::each(last))), last}),
      cc::with_drivers(last, last, {.draws = 2}),
      cc::direct(Model(cc::Ols{}), {.horizon = 2, .lags = 1}),
      cc::quarterly(last, {.method = cc::Disaggregation::spline, .draws = 2})};
  const std::vector<cc::Record> values{0, 3, -1.5, cc::Record::list()};
  const cc::Sample<> sample = stored_rates().rows(0, 8);
  int refused = 0;
  int used = 0;
  for (const Model& model : models) {
    const cc::Record record = model.fit(sample).to_record();
    for (cc::Index node = 0, left = -1; left < 0; ++node) {
      for (const cc::Record& value : values) {
        left = node;
        const cc::Record damaged = with_node(record, left, value);
        try {
          const cc::AnyFit<> fit = cc::AnyFit<>::from_record({damaged, &catalog});
          used += fit.summary().title.empty() || fit.forecast(2).horizon() != 2 ? 0 : 1;
          (void)test::refusal([&] { (void)fit.simulate(2, {.paths = 2}); });
          (void)fit.update(sample.rows(0, 1)).forecast(1);
        } catch (const cc::InputError&) {
          ++refused;
        }
      }
    }
  }
  CHECK(refused > 1000);
  CHECK(used > 50);
}
