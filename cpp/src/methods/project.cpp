// Supplementary points: their own rows of S, times the fit's singular vectors.
#include <cmath>
#include <limits>
#include <numeric>

#include "methods/description.hpp"
#include "methods/fit.hpp"
#include "runtime/machine.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

/// Up to these sizes of the new table and of V, forming the rows of S costs less than an operator.
constexpr Index most_formed_cells = 1 << 13;
constexpr Index most_formed_vector_cells = 1 << 16;

/// The new rows as the fit would have seen them: transformed, and without the counts in its empty
/// columns, which it gave no place.
class NewRows {
 public:
  NewRows(Context& context, const FitView& fit, const TableView& given,
          const std::vector<Index>& order)
      : view(given), cells(cells_of(fit.method)) {
    const Transform* transform = fit.method.description->transform;
    if (transform == nullptr && fit.columns.n_empty == 0) return;
    const CheckedTable whole = transform ? checked_for_transform(context, view)
                                         : check_table(context, view, cells, {false, false});
    Buffer<bool> dropped(view.columns, false);
    for (Index k = 0; k < fit.columns.n_empty; ++k) {
      const Index j = order.at(static_cast<std::size_t>(fit.columns.empty[k]));
      dropped[j] = true;
      if (whole.column_totals[j] != 0.0) ignored.push_back(fit.columns.empty[k]);
    }
    const bool drop = !ignored.empty() || (fit.columns.n_empty > 0 && !whole.kinds.non_negative);
    if (transform == nullptr && !drop) return;
    own_ = transform ? transform->apply_to_new_rows(context, whole, fit, order)
                     : Transformed{{context, view}, cells};
    if (drop) {
      own_->table.change_each(context, 1.0, [&](Index, Index j, double& cell) {
        if (dropped[j]) cell = 0.0;
      });
    }
    view = own_->table.view();
    cells = own_->cells;
  }

  TableView view;
  Cells cells;
  std::vector<Index> ignored;

 private:
  std::optional<Transformed> own_;
};

/// The same fit, as that of the transposed table. Gamma blends the weights of the rows alone.
FitView transposed(FitView fit) {
  std::swap(fit.rows, fit.columns);
  fit.method.gamma = 1.0;
  Predictor& predictor = fit.method.predictor;
  if (predictor != Predictor::none) {
    predictor = predictor == Predictor::rows ? Predictor::columns : Predictor::rows;
  }
  return fit;
}

}  // namespace

/// The fit's columns that have a mass: their weights, and their singular vectors
/// V = sqrt(m) G / sigma.
class Projector::Basis {
 public:
  explicit Basis(const FitView& fit);

  Projection place_rows(const TableView& view, const Selection& order,
                        const Execution& execution) const;

 private:
  /// Where the columns are in the new table. No value if they are all of its columns, in order.
  Selection selection(const Selection& order) const;

  /// Both give S V, and the squared length of each row of S as `distances`.
  Projection by_forming(Context& context, CheckedTable& table, const Side& rows, double total,
                        const Selection& selection) const;
  Projection by_operator(Context& context, const CheckedTable& table, const Side& rows,
                         double total, const Selection& selection) const;

  FitView fit_;
  Side weights_;
  Matrix vectors_;
  Matrix transposed_vectors_;     ///< Only if they are small enough for by_forming().
  std::vector<Index> positions_;  ///< In the fitted table.
  std::vector<Index> same_order_;
  bool whole_;  ///< They are all of the fitted table's columns, in order.
  double noise_;
};

Projector::Basis::Basis(const FitView& fit)
    : fit_(fit), same_order_(static_cast<std::size_t>(fit.columns.count)) {
  std::iota(same_order_.begin(), same_order_.end(), 0);
  const PointsView& columns = fit.columns;
  const Matrix all = derive(Figure::contribution_coordinates, columns);
  const Index size =
      std::count_if(columns.masses, columns.masses + columns.size, [](double m) { return m > 0; });
  weights_ = {Array(size), Array(size), size};
  vectors_ = Matrix(size, columns.n_axes);
  for (Index j = 0, kept = 0; j < columns.size; ++j) {
    if (!(columns.masses[j] > 0.0)) continue;
    weights_.centre[kept] = columns.margins[j];
    weights_.scale[kept] = 1.0 / std::sqrt(columns.masses[j]);
    std::copy_n(all.row(j), all.columns, vectors_.row(kept++));
    positions_.push_back(columns.subset ? columns.subset[j] : j);
  }
  whole_ = positions_ == same_order_;
  if (!whole_ && size > 0) check_selection(positions_, columns.count, "column");
  if (vectors_.values.size() <= most_formed_vector_cells) {
    transposed_vectors_ = vectors_.transposed();
  }
  noise_ = tuning::centroid_noise(std::max(fit.rows.count, size)) *
           std::sqrt(weights_.centre_norm_squared());
}

Selection Projector::Basis::selection(const Selection& order) const {
  if (!order) return whole_ ? Selection{} : positions_;
  std::vector<Index> places = positions_;
  for (Index& place : places) place = (*order)[static_cast<std::size_t>(place)];
  return places == same_order_ ? Selection{} : std::move(places);
}

Projection Projector::Basis::by_forming(Context& context, CheckedTable& table, const Side& rows,
                                        double total, const Selection& selection) const {
  const Kernels& kernels = context.kernels();
  const Index width = weights_.size(), n_axes = vectors_.columns;
  Projection points{Matrix(rows.size(), n_axes, 0.0), Array(rows.size())};
  const Source& source = table.source;
  Array scratch, row(width);
  // Nothing needs the columns' totals or their squares, so the kernel adds one to the other.
  double *residuals = row.data(), *column_squares = table.column_totals.data();
  for (Index i = 0; i < rows.size(); ++i) {
    const double* counts =
        source.block(kernels, {i, i + 1}, {0, source.view.columns}, scratch).data;
    if (selection) {
      std::transform(selection->begin(), selection->end(), residuals,
                     [&](Index j) { return counts[j]; });
      counts = residuals;
    }
    kernels.standardize({1, width, counts, 0, total, rows.from(i), weights_.from(0), residuals, 0,
                         &points.distances[i], column_squares});
    kernels.add_overlaps({transposed_vectors_.data(), n_axes, width, residuals, 1, 0, width,
                          points.principal.row(i)});
  }
  return points;
}

Projection Projector::Basis::by_operator(Context& context, const CheckedTable& table,
                                         const Side& rows, double total,
                                         const Selection& selection) const {
  const auto matrix = make_operator(
      context, table, {rows.copy(), weights_.copy(), total, residual_kind(fit_.method)}, {},
      selection);
  const bool transposed = matrix->transposed();
  Inertias inertias = matrix->inertias(context);
  return {matrix->times(context, vectors_.data(), vectors_.columns, transposed),
          std::move(transposed ? inertias.columns : inertias.rows)};
}

Projection Projector::Basis::place_rows(const TableView& view, const Selection& order,
                                        const Execution& execution) const {
  const Method& method = fit_.method;
  const Index n_axes = vectors_.columns;
  const bool small = view.rows <= most_formed_cells / view.columns &&
                     vectors_.values.size() <= most_formed_vector_cells;
  Context context(execution, small ? Context::light : Context::heavy);
  require_memory(8.0 * static_cast<double>(view.rows) * static_cast<double>(n_axes + 16),
                 "the projection", "project fewer points at a time");
  NewRows rows(context, fit_, view, order ? *order : same_order_);
  CheckedTable table = check_table(context, rows.view, rows.cells, {method.gamma > 0.0, false});
  if (positions_.empty()) {
    throw InputError("every point of the fit's subset is empty, so it cannot place others");
  }

  // A plain profile does not depend on n, and its own table's keeps every number in range.
  const bool predicted = method.predictor == Predictor::columns;
  const bool pearson = residual_kind(method) == ResidualKind::pearson;
  const bool profiles = pearson && method.gamma == 1.0 && !predicted && table.total > 0.0;
  const double total = profiles ? table.total : fit_.grand_total * table.source.factor;
  const Side side = blended_side(std::move(table.row_totals), total, method.gamma, fit_.rows.count,
                                 predicted, Place::of_row);

  Projection points = pearson && small && !rows.view.sparse()
                          ? by_forming(context, table, side, total, selection(order))
                          : by_operator(context, table, side, total, selection(order));
  points.ignored = std::move(rows.ignored);
  for (Index i = 0; i < view.rows; ++i) {
    const double scale =
        side.scale[i] > 0.0 ? side.scale[i] : std::numeric_limits<double>::quiet_NaN();
    const double length = std::sqrt(points.distances[i]);
    points.distances[i] = scale * (length > noise_ * side.centre[i] * scale ? length : 0.0);
    for (Index k = 0; k < n_axes; ++k) points.principal(i, k) *= scale;
  }
  return points;
}

Projector::Projector(const FitView& fit, bool of_columns)
    : of_columns_(of_columns), shared_count_((of_columns ? fit.rows : fit.columns).count) {
  check(fit.method);
  if (of_columns || !can(fit.method, Ability::average_rows)) {
    require(fit.method, of_columns ? Ability::project_columns : Ability::project_rows);
  }
  basis_ = std::make_unique<Basis>(of_columns ? transposed(fit) : fit);
}

Projector::~Projector() = default;

Projection Projector::place(const TableView& table, const Selection& order,
                            const Execution& execution) const {
  check_structure(table);
  const char* noun = of_columns_ ? "row" : "column";
  const Index given = of_columns_ ? table.rows : table.columns;
  if (!fits(table) || (order && check_selection(order, given, noun) != given)) {
    throw InputError("the new table has " + std::to_string(given) + " " + noun +
                     "s, but needs the fitted table's " + std::to_string(shared_count_));
  }
  if (!of_columns_) return basis_->place_rows(table, order, execution);
  try {
    return basis_->place_rows(table.transposed(), order, execution);
  } catch (const MemoryShortage&) {
    throw;
  } catch (const InputError& error) {
    throw InputError({error.place().column, error.place().row}, error.complaint());
  }
}

}  // namespace chimap
