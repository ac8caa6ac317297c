#include "operators/indicator.hpp"

#include <cmath>
#include <numeric>

#include "runtime/partial_sums.hpp"
#include "runtime/tuning.hpp"

namespace chimap {
namespace {

std::vector<Index> included(const Answers& answers, std::vector<Index> excluded) {
  std::sort(excluded.begin(), excluded.end());
  std::vector<Index> categories;
  Index category = 0;
  for (const Index number : answers.numbers()) {
    if (!std::binary_search(excluded.begin(), excluded.end(), number))
      categories.push_back(category);
    ++category;
  }
  if (categories.empty()) throw InputError("every category is excluded; keep some");
  return categories;
}

Weights weigh(const Answers& answers, const std::vector<Index>& categories, const Array& totals,
              const Array* masses) {
  Array by_row(answers.respondents(), 1.0);
  if (answers.weights() != nullptr) std::copy_n(answers.weights(), by_row.size(), by_row.begin());
  Weights weights;
  weights.total = answers.total_weight() * static_cast<double>(answers.questions());
  weights.rows =
      blended_side(std::move(by_row), answers.total_weight(), 1.0, 1, false, Place::of_row);
  weights.rows.closed = true;
  Side all =
      blended_side(totals.copy(), weights.total, 1.0, 1, false, [](Index) { return Place{}; });
  all.closed = true;
  weights.columns = all.subset(categories);
  for (Index j = 0; masses != nullptr && j < masses->size(); ++j) {
    if (weights.columns.centre[j] > 0.0) weights.columns.scale[j] = 1.0 / std::sqrt((*masses)[j]);
  }

  // The residuals add up to zero within each question that keeps all its categories.
  Array left_out = totals.copy();
  for (const Index category : categories) left_out[category] = 0.0;
  weights.columns.removed = -Index{weights.columns.closed};
  for (Index q = 0; q < answers.questions(); ++q) {
    const Range own = answers.categories_of(q);
    weights.columns.removed += pairwise_sum(&left_out[own.begin], own.size()) == 0.0;
  }
  return weights;
}

}  // namespace

IndicatorOperator::IndicatorOperator(const Answers& answers, std::vector<Index> excluded,
                                     const Array* masses)
    : IndicatorOperator(answers, included(answers, std::move(excluded)), answers.totals(), masses) {
}

IndicatorOperator::IndicatorOperator(const Answers& answers, std::vector<Index> categories,
                                     Array totals, const Array* masses)
    : TableOperator(weigh(answers, categories, totals, masses), false),
      answers_(answers),
      categories_(std::move(categories)),
      column_of_(answers.categories(), -1),
      own_masses_(masses != nullptr) {
  Index column = 0;
  for (const Index category : categories_) column_of_[category] = column++;
}

Range IndicatorOperator::columns_of_question(Index question) const {
  const auto place = [&](Index category) {
    return std::lower_bound(categories_.begin(), categories_.end(), category) - categories_.begin();
  };
  const Range own = answers_.categories_of(question);
  return {place(own.begin), place(own.end)};
}

void IndicatorOperator::read(Index respondent, Index* columns) const {
  answers_.read(respondent, columns);
  for (Index q = 0; q < answers_.questions(); ++q) columns[q] = column_of_[columns[q]];
}

double IndicatorOperator::pass_flops() const {
  return static_cast<double>(rows()) *
         (static_cast<double>(answers_.bundles()) * tuning::flops_per_sparse_pass_entry +
          tuning::flops_per_sparse_pass_line);
}

void IndicatorOperator::form_rows(Context& context, Range rows, double* out, Index stride,
                                  double* row_squares, double* column_squares) const {
  Buffer<Index> chosen(answers_.questions());
  for (Index i = rows.begin; i < rows.end; ++i) {
    double* row = out + (i - rows.begin) * stride;
    std::fill_n(row, columns(), 0.0);
    read(i, chosen.data());
    for (const Index j : chosen) {
      if (j >= 0) row[j] = answers_.weights() ? answers_.weights()[i] : 1.0;
    }
  }
  standardize(context, rows, out, stride, out, stride, row_squares, column_squares);
}

double IndicatorOperator::centre_ratio(Index j) const {
  const Side& side = weights().columns;
  return own_masses_ ? side.centre[j] * side.scale[j] * side.scale[j] : 1.0;
}

/// A category that a share p chose has an inertia of (1 - p) / Q, times its centre over its mass.
Array IndicatorOperator::column_inertias() const {
  const Array& masses = weights().columns.centre;
  const double whole = 1.0 / static_cast<double>(answers_.questions());
  Array inertias(columns());
  for (Index j = 0; j < columns(); ++j) {
    const bool varies =
        masses[j] > 0.0 && whole - masses[j] > tuning::centroid_noise(rows()) * whole;
    inertias[j] = varies ? (whole - masses[j]) * centre_ratio(j) : 0.0;
  }
  return inertias;
}

Inertias IndicatorOperator::inertias(Context& context) const {
  // A squared distance is a sum over the questions, and each term depends on the answer alone.
  Array origin(columns());  // A column's term if it is not the answer.
  for (Index j = 0; j < columns(); ++j) origin[j] = weights().columns.centre[j] * centre_ratio(j);
  Inertias inertias{{}, column_inertias()};
  Matrix terms(answers_.categories(), 1);
  for (Index q = 0; q < answers_.questions(); ++q) {
    const Range own = columns_of_question(q), all = answers_.categories_of(q);
    const double sum = pairwise_sum(origin.data() + own.begin, own.size());
    for (Index category = all.begin; category < all.end; ++category) {
      const Index j = column_of_[category];
      terms(category, 0) =
          j < 0 || origin[j] == 0.0
              ? sum
              : sum - origin[j] + inertias.columns[j] * inertias.columns[j] / origin[j];
    }
  }
  inertias.rows = add_up_answers(context, terms, false).values;
  return inertias;
}

Matrix IndicatorOperator::add_up_answers(Context& context, const Matrix& terms,
                                         bool by_root) const {
  const Matrix by_combination = answers_.spread(terms);
  const Side& side = weights().rows;
  Matrix sums(rows(), terms.columns);
  const int parts = context.parts(pass_flops(), rows());
  context.parallel(parts, [&](int part) {
    const Range own = share(rows(), part, parts);
    for (Index first = own.begin; first < own.end; first += tuning::panel_lines) {
      context.checkpoint();
      const Range band{first, std::min(own.end, first + tuning::panel_lines)};
      answers_.gather(band, by_combination, sums.row(first));
      for (Index i = band.begin; i < band.end; ++i) {
        const double factor = side.centre[i] * (by_root ? side.scale[i] : 1.0);
        for (Index k = 0; k < sums.columns; ++k) sums(i, k) *= factor;
      }
    }
  });
  return sums;
}

/// Row i of S x is sqrt(r_i) times the mean, over its answers, of x / sqrt(c) less its centroid.
Matrix IndicatorOperator::times(Context& context, const double* x, Index width,
                                bool transpose) const {
  if (transpose) return Operator::times(context, x, width, true);
  const Side& side = weights().columns;
  Matrix terms(answers_.categories(), width, 0.0);
  Array centroid(width, 0.0);
  for (Index j = 0; j < columns(); ++j) {
    double* row = terms.row(categories_[static_cast<std::size_t>(j)]);
    for (Index k = 0; k < width; ++k)
      centroid[k] += side.centre[j] * (row[k] = side.scale[j] * x[j * width + k]);
  }
  for (Index j = 0; j < terms.rows; ++j) {
    for (Index k = 0; k < width; ++k)
      terms(j, k) = (terms(j, k) - centroid[k]) / static_cast<double>(answers_.questions());
  }
  return add_up_answers(context, terms, true);
}

void IndicatorOperator::join_columns(Context& context, Groups& groups) const {
  Buffer<Index> chosen(answers_.questions());
  for (Index i = 0; i < rows() && groups.count() > 1; ++i) {
    if (i % 1024 == 0) context.checkpoint();
    if (weights().rows.centre[i] == 0.0) continue;
    read(i, chosen.data());
    Index component = -1;
    for (const Index j : chosen) {
      if (j >= 0) component = groups.join(j, component);
    }
  }
}

void IndicatorOperator::sweep(Context& context, int part, int parts, const Sweep& blocks) const {
  const Index width = blocks.width;
  Matrix by_category(answers_.categories(), width, 0.0), x,
      z(blocks.z ? answers_.combinations() : 0, width, 0.0);
  for (Index j = 0; blocks.x != nullptr && j < columns(); ++j) {
    std::copy_n(blocks.x + j * width, width,
                by_category.row(categories_[static_cast<std::size_t>(j)]));
  }
  if (blocks.x != nullptr) x = answers_.spread(by_category);
  const Range own = share(rows(), part, parts);
  Matrix products(tuning::panel_lines, width);
  for (Index first = own.begin; first < own.end; first += products.rows) {
    context.checkpoint();
    const Range band{first, std::min(own.end, first + products.rows)};
    const auto apply_weights = [&] {
      for (Index i = 0; answers_.weights() != nullptr && i < band.size(); ++i) {
        for (Index k = 0; k < width; ++k) products(i, k) *= answers_.weights()[first + i];
      }
    };
    if (blocks.x != nullptr) {
      answers_.gather(band, x, products.data());
      apply_weights();
    }
    weigh_rows(band, blocks, products.data(), width, 1);
    if (blocks.z != nullptr) {
      apply_weights();
      answers_.scatter(band, products.data(), z);
    }
  }
  if (blocks.z == nullptr) return;
  by_category = answers_.collect(z);
  for (Index j = 0; j < columns(); ++j) {
    std::copy_n(by_category.row(categories_[static_cast<std::size_t>(j)]), width,
                blocks.z + j * width);
  }
}

bool IndicatorOperator::has_direct_gram() const {
  return pairwise_sum(column_inertias()) >= tuning::least_burt_inertia;
}

/// S'S is the matrix of standardized residuals of the Burt matrix.
Array IndicatorOperator::direct_gram(Context& context) const {
  const Matrix burt = answers_.burt(context);
  const Side& side = weights().columns;
  const Index stride = padded(columns());
  const double per_total = 1.0 / (weights().total * static_cast<double>(answers_.questions()));
  Array gram = zeros(context, stride * stride);
  for (Index j = 0; j < columns(); ++j) {
    if (j % 256 == 255) context.checkpoint();
    const double* row = burt.row(categories_[static_cast<std::size_t>(j)]);
    for (Index k = 0; k < columns(); ++k) {
      const double share = row[categories_[static_cast<std::size_t>(k)]] * per_total;
      gram[j * stride + k] =
          (share - side.centre[j] * side.centre[k]) * (side.scale[j] * side.scale[k]);
    }
  }
  return gram;
}

Array IndicatorOperator::squares_within_questions() const {
  const Array& masses = weights().columns.centre;
  Array squares = column_inertias();
  for (Index q = 0; q < answers_.questions(); ++q) {
    const Range own = columns_of_question(q);
    const double mass = pairwise_sum(masses.data() + own.begin, own.size());
    for (Index j = own.begin; j < own.end; ++j) {
      squares[j] = squares[j] * squares[j] + masses[j] * (mass - masses[j]);
    }
  }
  return squares;
}

Array IndicatorOperator::squares_between_questions(Context& context) const {
  if (answers_.categories() > tuning::dense_burt_categories)
    return squares_between_by_respondent(context);
  const Array gram = direct_gram(context);
  Array squares(columns(), 0.0);
  for (Index q = 0; q < answers_.questions(); ++q) {
    const Range own = columns_of_question(q);
    for (Index j = own.begin; j < own.end; ++j) {
      const double* row = &gram[j * padded(columns())];
      for (Index k = 0; k < columns(); ++k) {
        if (k < own.begin || k >= own.end) squares[j] += row[k] * row[k];
      }
    }
  }
  return squares;
}

/// A row of the Burt matrix at a time, from the respondents who chose its category.
Array IndicatorOperator::squares_between_by_respondent(Context& context) const {
  const Side& side = weights().columns;
  const double per_question = 1.0 / static_cast<double>(answers_.questions());
  const double all = pairwise_sum(side.centre);
  Array squares(columns(), 0.0), shares(columns(), 0.0);
  Buffer<Index> chosen(answers_.questions()), next(rows()), first(columns(), -1);
  std::vector<Index> met;
  for (Index q = 0; q < answers_.questions(); ++q) {
    for (Index i = 0; i < rows(); ++i) {
      if (i % 1024 == 0) context.checkpoint();
      read(i, chosen.data());
      if (chosen[q] >= 0 && weights().rows.centre[i] > 0.0)
        next[i] = std::exchange(first[chosen[q]], i);
    }
    const Range own = columns_of_question(q);
    const double others = all - pairwise_sum(side.centre.data() + own.begin, own.size());
    for (Index j = own.begin; j < own.end; ++j) {
      for (Index i = first[j]; i >= 0; i = next[i]) {
        if (i % 1024 == 0) context.checkpoint();
        read(i, chosen.data());
        for (const Index k : chosen) {
          if (k < 0 || k == j) continue;
          if (shares[k] == 0.0) met.push_back(k);
          shares[k] += weights().rows.centre[i] * per_question * per_question;
        }
      }
      double unmet = others;
      for (const Index k : met) {
        const double residual = (std::exchange(shares[k], 0.0) - side.centre[j] * side.centre[k]) *
                                side.scale[j] * side.scale[k];
        squares[j] += residual * residual;
        unmet -= side.centre[k];
      }
      squares[j] += side.centre[j] * std::max(0.0, unmet);
      met.clear();
    }
  }
  return squares;
}

}  // namespace chimap
