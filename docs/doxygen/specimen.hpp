#pragma once

// The test of the reference's check, which must list exactly the names here that start with `bare_`
// or `Bare`. It is not compiled.

#define bare_macro 1

namespace creditcycle {

template <class T>
concept BareConcept = requires(const T& value) { value.size(); };

/// A comment.
template <class T>
concept Commented = true;

// A plain comment does not count.
inline int bare_function() { return 0; }

template <class T>
  requires Commented<T> && requires(const T& value) { value.size(); }
auto bare_constrained(const T& value) {
  return value;
}

inline constexpr int bare_constant = 0;
using BareAlias = int;

/// A comment on two overloads.
void overloaded(int);
void overloaded(double);

enum class BareEnum {
  bare_enumerator,
  commented,  ///< A comment.
};

struct BareStruct {
  /// A comment, which does not reach the next field.
  int commented = 0;
  int bare_field = 0;
};

/// A comment.
template <class T>
class Type : public detail::Base<T> {
 public:
  Type() = default;
  Type(const Type& other) {}
  Type& operator=(Type&& other) noexcept { return *this; }
  ~Type() {}
  void overridden() const override {}

  [[nodiscard]] auto bare_constrained_member() const
    requires Commented<T>
  {
    return 0;
  }
  [[nodiscard]] int bare_member() const { return 0; }
  static int bare_static();
  friend int bare_friend(const Type&) { return 0; }
  struct BareNested {};

 protected:
  void bare_protected();

 private:
  struct Hidden {
    int field = 0;
  };
  friend class Other;
  int hidden_ = 0;
};

namespace detail {
struct Hidden {};
void hidden();
}  // namespace detail

namespace detail::nested {
template <class T>
concept AlsoHidden = true;
}  // namespace detail::nested

}  // namespace creditcycle
