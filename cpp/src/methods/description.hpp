// A method, as a description of the matrix that it decomposes:
//
//     S = diag(a) (f(N) / n - w c') diag(b)
//
// The transform is f. The weights are the centres w and c, and the scales a and b, whose inverse
// squares are the masses. One operator applies S, and one set of solvers decomposes it.
// Freeman-Tukey residuals subtract a term of higher rank; see operators/freeman_tukey.hpp.
#pragma once

#include <initializer_list>

#include "core/fitted.hpp"
#include "operators/weights.hpp"
#include "tables/owned.hpp"

namespace chimap {

/// f(N), and what it took from each row and column that new points and the inverse need.
struct Transformed {
  OwnedTable table;
  Cells cells = Cells::non_negative;  ///< What its own may be.
  Array row_offsets{};
  Array column_offsets{};
  double factor = 1.0;  ///< Its cells have been multiplied by this, to keep them in range.
};

/// Checks that the cells are finite. What else they must be is for the transform to say.
inline CheckedTable checked_for_transform(Context& context, const TableView& view) {
  return check_table(context, view, Cells::any_sign, {false, false});
}

/// The tables that these get are from checked_for_transform().
struct Transform {
  Transformed (*apply)(Context& context, const CheckedTable& table, const Method& method);
  /// For new rows, in whose table the fit's column j is at order[j].
  Transformed (*apply_to_new_rows)(Context& context, const CheckedTable& table, const FitView& fit,
                                   const std::vector<Index>& order);
  void (*invert)(Matrix& cells, const FitView& fit);
};

class Abilities {
 public:
  constexpr Abilities(std::initializer_list<Ability> abilities) {
    for (const Ability ability : abilities) bits_ |= 1u << static_cast<unsigned>(ability);
  }
  constexpr bool has(Ability ability) const { return bits_ >> static_cast<unsigned>(ability) & 1u; }

 private:
  unsigned bits_ = 0;
};

struct Description {
  /// For the bindings and for saved files, so it never changes.
  const char* name;
  std::string (*title)(const Method& method);
  Abilities abilities;
  /// What to do about an ability that it lacks, or null.
  const char* (*remedy)(Ability ability) = nullptr;
  /// Throws InputError unless the parameters are valid. Null is for a method that takes none.
  void (*check)(const Method& method) = nullptr;
  /// It may take the table's totals. Null is for a method that fit() does not run, as it has other
  /// input than one table.
  Weights (*weigh)(CheckedTable& table, const Method& method) = nullptr;
  const Transform* transform = nullptr;  ///< Null is the identity.
  ResidualKind residuals = ResidualKind::pearson;
};

/// Each is defined in the file of its mathematics, and listed in methods/method.cpp.
namespace methods {

extern const Description ca, nsca, power_ca, lra, freeman_tukey;
extern const Description cca, partial_cca, cca_residual;
/// In the order of MultipleInertia.
extern const Description mca[4];
extern const Description jca, class_mca;
extern const Description famd, mfa;

}  // namespace methods
}  // namespace chimap
