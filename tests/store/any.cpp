#include <creditcycle/compose.hpp>
#include <creditcycle/linear/autoregression.hpp>
#include <creditcycle/store.hpp>

#include "support/test.hpp"

namespace {

/// A user's model, whose fit joins by its two functions.
struct Flat {
  struct Fit {
    double level = 0;

    static cc::Summary summary() { return {.title = "Flat"}; }
    [[nodiscard]] cc::PointForecast<> forecast(cc::Index horizon) const {
      return cc::PointForecast<>(cc::Vector<>::Constant(horizon, level));
    }
    [[nodiscard]] cc::Record to_record() const {
      return cc::Record::of_type("acme.flat").set("level", level);
    }
    static Fit from_record(const cc::RecordView& record) {
      record.expect_type("acme.flat");
      return {record["level"].number()};
    }
  };

  static Fit fit(const cc::Sample<>& sample) { return {sample.targets().mean()}; }
};

/// A user's file of several fits.
struct Book {
  std::vector<cc::AnyFit<>> fits;

  [[nodiscard]] cc::Record to_record() const { return cc::Record::fields().set("fits", fits); }
  static Book from_record(const cc::RecordView& record) {
    Book book;
    for (const cc::RecordView& fit : record["fits"].items()) {
      book.fits.push_back(fit.as<cc::AnyFit<>>());
    }
    return book;
  }
};

cc::Sample<> positive_noise() {
  return {test::noise(30, 1, 1).array().exp(), test::noise(30, 1, 2)};
}

}  // namespace

TEST_CASE("A composite opens as its own type or as any, and not as another") {
  const auto model = cc::Lag{1} | cc::log(cc::Autoregression{});
  const auto fit = model.fit(positive_noise());
  const std::string text = cc::save_string(fit);
  CHECK(cc::load_string<cc::FitOf<decltype(model)>>(text).forecast(3).point() ==
        fit.forecast(3).point());
  CHECK(cc::save_string(cc::load_string<cc::AnyFit<>>(text)) == text);
  CHECK_REFUSED("of the type 'pipe', but 'linear'", cc::load_string<cc::LinearFit<>>(text));
  CHECK_REFUSED("does not forecast",
                cc::load_string<cc::AnyFit<>>(cc::save_string(cc::Lag{}.fit(positive_noise()))));

  const auto erased = cc::log(cc::AnyModel<>(cc::Autoregression{})).fit(positive_noise());
  CHECK(
      cc::load_string<std::remove_const_t<decltype(erased)>>(cc::save_string(erased)).to_record() ==
      erased.to_record());
}

TEST_CASE("A user's type opens inside a composite once it is named") {
  const auto fit = cc::log(Flat{}).fit(positive_noise());
  const std::string text = cc::save_string(fit);
  CHECK_REFUSED("'acme.flat', which is no known model", cc::load_string<cc::AnyFit<>>(text));
  const auto types = cc::StoredTypes().add<Flat::Fit>("acme.flat");
  CHECK(cc::load_string<cc::AnyFit<>>(text, types).forecast(2).point() == fit.forecast(2).point());
  CHECK_REFUSED("is taken", types.add<Flat::Fit>("linear"));

  const Book book{{cc::AnyFit<>(fit), cc::AnyFit<>(cc::Ols{}.fit(positive_noise()))}};
  CHECK(cc::load_string<Book>(cc::save_string(book), types).to_record() == book.to_record());
}
