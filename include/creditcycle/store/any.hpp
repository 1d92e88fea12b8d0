#pragma once

#include <creditcycle/compose/any_model.hpp>
#include <creditcycle/store/detail/catalog.hpp>
#include <creditcycle/store/save.hpp>

#include <filesystem>
#include <string>
#include <string_view>

// Loading a fit whose type is known only from the file.
namespace creditcycle {

/// The types that an `AnyFit` can be opened as: the library's, and those that are added.
template <Real Scalar = double>
class StoredTypes {
 public:
  /// Every forecaster and transformer of the library, composites included.
  StoredTypes() : catalog_(detail::store::library_catalog<Scalar>()) {}

  /// These types and `Fit`, the fit of a forecaster or a transformer whose records have the type
  /// `name`. Throws `InputError` if that name is taken.
  template <Storable Fit>
    requires Fitted<Fit>
  [[nodiscard]] StoredTypes add(const std::string& name) const {
    detail::Check("StoredTypes")
        .that(!std::get<detail::Catalog::Openers<Scalar>>(catalog_.openers).contains(name),
              "the name '" + name + "' is taken");
    StoredTypes more = *this;
    more.catalog_.template add<Fit, Scalar>(name);
    return more;
  }

  friend const detail::Catalog* catalog_of(const StoredTypes& types) { return &types.catalog_; }

 private:
  detail::Catalog catalog_;
};

/// As `load_string(text)`, for a type that is or holds an `AnyFit`.
template <Storable T, Real Scalar>
T load_string(std::string_view text, const StoredTypes<Scalar>& types) {
  return detail::store::open<T>("load", text, catalog_of(types));
}

/// As `load(path)`, for a type that is or holds an `AnyFit`.
template <Storable T, Real Scalar>
T load(const std::filesystem::path& path, const StoredTypes<Scalar>& types) {
  return detail::store::open<T>(detail::store::load_of(path), detail::store::read_file(path),
                                catalog_of(types));
}

namespace detail::store {

/// Whether `T` is `AnyFit<Scalar>`, or has it among its template arguments at any depth.
template <Real Scalar, class T>
inline constexpr bool erases = std::same_as<T, AnyFit<Scalar>>;

template <Real Scalar, template <class...> class Composite, class... Parts>
inline constexpr bool erases<Scalar, Composite<Parts...>> =
    std::same_as<Composite<Parts...>, AnyFit<Scalar>> || (erases<Scalar, Parts> || ...);

template <class T>
concept Erases = erases<double, T> || erases<float, T>;

template <Erases T>
using TypesFor = StoredTypes<std::conditional_t<erases<double, T>, double, float>>;

}  // namespace detail::store

/// Opens an `AnyFit`, or a composite of them, with the library's own types.
template <StoredValue T>
  requires detail::store::Erases<T>
T load_string(std::string_view text) {
  return load_string<T>(text, detail::store::TypesFor<T>());
}

/// Opens a file as an `AnyFit`, or a composite of them, with the library's own types.
template <StoredValue T>
  requires detail::store::Erases<T>
T load(const std::filesystem::path& path) {
  return load<T>(path, detail::store::TypesFor<T>());
}

}  // namespace creditcycle
