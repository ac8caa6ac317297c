// The C ABI of FAMD and MFA.
#include "core/mixed.hpp"

#include "api/result.hpp"

using namespace chimap;
using namespace chimap::api;

namespace {

/// New rows need no `levels`.
GroupView read_group(const chimap_group* source, Index rows, bool with_levels) {
  const chimap_group given = read_struct(present(source, "each of data.groups"), "group");
  GroupView group;
  group.n_numbers = in_range(given.n_numbers, 0, INT32_MAX, "group.n_numbers");
  group.n_questions = in_range(given.n_questions, 0, INT32_MAX, "group.n_questions");
  check_extent(static_cast<double>(rows) * static_cast<double>(group.n_variables()), "a group");
  if (group.n_numbers > 0) group.numbers = present(given.numbers, "group.numbers");
  if (group.n_questions > 0) group.codes = present(given.codes, "group.codes");
  for (Index q = 0; with_levels && q < group.n_questions; ++q) {
    group.levels = present(given.levels, "group.levels");
    in_range(group.levels[q], 0, INT32_MAX, "each of group.levels");
  }
  if (given.counts != nullptr) group.counts = read_table(given.counts);
  return group;
}

MixedView read_mixed(const chimap_mixed* data, bool with_levels) {
  const chimap_mixed given = read_struct(present(data, "the data"), "data");
  MixedView view{in_range(given.rows, 1, most_things, "data.rows"),
                 {},
                 given.weights ? present(given.weights, "data.weights") : nullptr,
                 given.impute != 0};
  for (Index g = 0; g < in_range(given.n_groups, 1, INT32_MAX, "data.n_groups"); ++g) {
    view.groups.push_back(
        read_group(present(given.groups, "data.groups")[g], view.rows, with_levels));
  }
  return view;
}

chimap_status analyse(decltype(famd)* method, const chimap_mixed* data,
                      const chimap_mca_options* options, const chimap_execution* execution,
                      chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    const MixedView view = read_mixed(data, true);
    Mixed found = method(view, read_axes_and_solver(options), host.execution);
    Fields& fields = made.fields;
    const Coding& coding = made.coding.emplace(std::move(found.coding));
    fields.add(CHIMAP_COLUMN_GROUPS, coding.groups);
    fields.add(CHIMAP_COLUMN_VARIABLES, coding.variables);
    fields.add(CHIMAP_CATEGORY_LEVELS, coding.levels);
    Array weights(static_cast<Index>(coding.group_weights.size()));
    std::copy(coding.group_weights.begin(), coding.group_weights.end(), weights.begin());
    fields.add(CHIMAP_GROUP_WEIGHTS, std::move(weights));
    if (const Index groups = found.partial_rows.rows; groups > 0) {
      fields.add(CHIMAP_PARTIAL_ROWS, std::move(found.partial_rows.values),
                 {groups, view.rows, found.fit.singular_values.size()});
    }
    add_ordination(made, std::move(found.fit));
  });
}

}  // namespace

static_assert(CHIMAP_IS_NUMBER == Coding::number && CHIMAP_IS_COUNT == Coding::count);

chimap_status chimap_famd(const chimap_mixed* data, const chimap_mca_options* options,
                          const chimap_execution* execution, chimap_result** result) {
  return analyse(famd, data, options, execution, result);
}

chimap_status chimap_mfa(const chimap_mixed* data, const chimap_mca_options* options,
                         const chimap_execution* execution, chimap_result** result) {
  return analyse(mfa, data, options, execution, result);
}

chimap_status chimap_project_mixed(const chimap_result* fit, const chimap_mixed* data,
                                   int32_t ignore_unknown, const chimap_execution* execution,
                                   chimap_result** result) {
  return produce(execution, result, [&](chimap_result& made, const Host& host) {
    if (!present(fit, "the fit")->coding) {
      throw Refusal("mixed data are projected on the result of chimap_famd or chimap_mfa");
    }
    const FitView fitted = view_of(*fit->fit);
    add_projection(made, fitted, false,
                   project_mixed(read_mixed(data, false), *fit->coding, fitted.columns,
                                 ignore_unknown != 0, host.execution));
  });
}
