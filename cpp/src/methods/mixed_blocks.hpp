// The three kinds of block in FAMD and MFA, for rows with masses r:
//
//     numbers      sqrt(r) (x - mean) / standard deviation
//     categories   sqrt(r) (indicator - share) / sqrt(share)
//     counts       (P - w c') / sqrt(r c')
//
// P is over the total of all the counts, c has its column sums, and w the block's own row masses.
#pragma once

#include <memory>

#include "core/mixed.hpp"
#include "operators/operator.hpp"
#include "tables/answers.hpp"

namespace chimap {

/// Returns work(), whose errors name columns from 0, with `first` added to those.
template <class Work>
auto from_variable(Index first, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    if (error.place().column < 0) throw;
    throw InputError({error.place().row, first + error.place().column}, error.complaint());
  }
}

/// Throws unless the groups are well-formed. Gives the first variable of each.
std::vector<Index> check_groups(const MixedView& data);

/// Throws for infinity, and for NaN unless it is to be imputed.
void check_number(double value, bool impute, Place place);

/// The counts of a group, if it has any.
std::optional<CheckedTable> check_counts(Context& context, const GroupView& group, Index first);

/// The totals of a table's own cells, whatever factor it is read with.
Array unscaled(const Array& totals, const CheckedTable& table);

struct MixedBlock {
  // What the operator borrows.
  Matrix values;
  std::unique_ptr<Answers> answers;

  std::unique_ptr<Operator> matrix;
  double factor = 1.0;  ///< The block is the operator times this.
  Index removed = 0;    ///< Dimensions that its centring takes.
  Index entries = 0;    ///< That a product reads.
  bool sparse = false;
};

/// Each adds its columns to `coding`, apart from their group. `first` is its first variable.
MixedBlock block_of_numbers(Context& context, const GroupView& group, const Side& rows, bool impute,
                            Index first, Coding& coding);
MixedBlock block_of_categories(Context& context, const GroupView& group, const Side& rows,
                               Index first, Coding& coding);
MixedBlock block_of_counts(Context& context, const CheckedTable& table, const Side& rows,
                           double grand_total, Index first, Coding& coding);

}  // namespace chimap
