// Fits variables to a map, and tests them by permuting their values among the sites. They are
// taken a batch at a time, so that memory does not grow with their number.
#include <limits>
#include <optional>

#include "core/algebra.hpp"
#include "methods/variable_fit.hpp"
#include "resampling/draws.hpp"
#include "resampling/orderings.hpp"
#include "resampling/smallest_p.hpp"
#include "tables/source.hpp"

namespace chimap {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

void check_map(const MapView& map) {
  if (map.sites < 1 || map.n_axes < 1) throw InputError("a map needs a site and an axis");
  if (map.sites > std::numeric_limits<Label>::max()) throw InputError("the map has too many sites");
  const ConstMatrixMap scores(map.scores, map.sites, map.n_axes);
  for (Index i = 0; i < map.sites; ++i) {
    if (!(map.weights[i] >= 0.0 && map.weights[i] < 1e100)) {
      throw InputError(Place::of_row(i), "its weight must be from 0 to 1e100");
    }
    if (map.weights[i] > 0.0 && !(scores.row(i).array().abs() < 1e100).all()) {
      throw InputError(Place::of_row(i), "its scores are missing, or beyond 1e100");
    }
  }
}

/// Gives the number of levels in all.
Index check_variables(Context& context, const VariablesView& variables, Index sites) {
  Index all_levels = 0;
  for (Index v = 0; v < variables.count; ++v) {
    context.checkpoint();
    const Index levels = variables.levels[v];
    const auto name = [&] { return "variable " + std::to_string(v); };
    if (levels < 0 || levels > std::numeric_limits<std::int32_t>::max()) {
      throw InputError(name() + " cannot have " + std::to_string(levels) + " levels");
    }
    for (Index i = 0; i < sites; ++i) {
      const double value = variables.values[v * sites + i];
      if (std::isinf(value))
        throw InputError(Place::of_row(i), name() + " is infinite; correct it");
      if (levels == 0 || std::isnan(value)) continue;
      if (value < 0.0 || value >= static_cast<double>(levels) || value != std::floor(value)) {
        throw InputError(Place::of_row(i),
                         name() + " is not one of its levels, which count from 0");
      }
    }
    all_levels += levels;
  }
  return all_levels;
}

/// Some variables that vary. The numbers without missing values come first, and share two matrix
/// products, in which the sites' weights move and not the values.
class VariableBatch {
 public:
  VariableBatch(const Sample& whole, Index sites, std::vector<const VariableFit*> fits)
      : whole_(whole), sites_(sites), fits_(std::move(fits)) {
    const auto count = std::count_if(fits_.begin(), fits_.end(), is_plain);
    numbers_ = Matrix(count, whole.size());
    for (Index v = 0; v < count; ++v) {
      const Array& values = fits_[static_cast<std::size_t>(v)]->values();
      std::transform(whole.sites.begin(), whole.sites.end(), numbers_.row(v),
                     [&](Label site) { return values[site]; });
    }
    squares_ = to_matrix(as_eigen(numbers_).cwiseAbs2());
  }

  static bool is_plain(const VariableFit* fit) { return fit->complete() && fit->levels() == 0; }

  /// Variables by draws, with the observed ordering first.
  Matrix statistics(Context& context, const Orderings& orderings) const {
    const auto count = static_cast<Index>(fits_.size());
    Matrix r2(count, 1 + orderings.count());
    const Index run = std::clamp<Index>(tuning::permuted_sites / sites_, 1, tuning::fitted_draws);
    const double flops = static_cast<double>(sites_) *
                         (tuning::flops_per_individual + 8.0 * static_cast<double>(count));
    for_each_run(context, orderings.count(), run, flops, [&](Context& own) {
      return [&, scratch = Scratch(*this, run)](Range draws) mutable {
        for (Index d = 0; d < draws.size(); ++d) {
          orderings.fill(draws.begin + d, &scratch.orders[d * sites_], scratch.sources.data());
        }
        for (Index v = numbers_.rows; v < count; ++v) {
          own.checkpoint();
          alone(*fits_[static_cast<std::size_t>(v)], orderings, draws.size(), scratch,
                &r2(v, 1 + draws.begin));
        }
        together(own, draws.size(), scratch, &r2(0, 1 + draws.begin), r2.columns);
      };
    });
    return r2;
  }

 private:
  struct Scratch {
    Scratch(const VariableBatch& batch, Index run)
        : orders(run * batch.sites_),
          sources(batch.sites_, 0),
          taken(batch.sites_),
          moved(tuning::panel_lines, padded(run * batch.whole_.for_numbers.columns), 0.0),
          moved_weights(tuning::panel_lines, padded(run), 0.0),
          products(batch.numbers_.rows, moved.columns),
          squares(batch.numbers_.rows, moved_weights.columns) {}

    Buffer<Label> orders, sources, taken;
    Matrix moved, moved_weights, products, squares;
    std::vector<double> sums{};
  };

  void alone(const VariableFit& fit, const Orderings& orderings, Index draws, Scratch& scratch,
             double* r2) const {
    for (Index d = 0; d < draws; ++d) {
      const Label* order = &scratch.orders[d * sites_];
      if (fit.complete()) {
        std::transform(whole_.sites.begin(), whole_.sites.end(), scratch.sources.begin(),
                       [order](Label site) { return order[site]; });
      } else {
        orderings.skip_missing(order, fit.values().data(), scratch.sources.data(),
                               scratch.taken.data());
      }
      r2[d] = fit.r2(scratch.sources.data(), scratch.sums);
    }
  }

  void together(Context& context, Index draws, Scratch& scratch, double* r2, Index stride) const {
    if (numbers_.rows == 0) return;
    const Matrix& rows = whole_.for_numbers;
    const Index width = rows.columns;
    // Site i gets the value of site order[i], which therefore gets the weights of site i.
    Label* row_of = scratch.sources.data();
    for (Index d = 0; d < draws; ++d) {
      Label* order = &scratch.orders[d * sites_];
      for (Index m = 0; m < rows.rows; ++m)
        row_of[order[whole_.sites[static_cast<std::size_t>(m)]]] = static_cast<Label>(m);
      std::copy_n(row_of, sites_, order);
    }
    for (Index first = 0; first < rows.rows; first += tuning::panel_lines) {
      context.checkpoint();
      const Index height = std::min(tuning::panel_lines, rows.rows - first);
      with_width(width, [&](auto fixed) {
        for (Index m = 0; m < height; ++m) {
          const Label* own = &scratch.orders[whole_.sites[static_cast<std::size_t>(first + m)]];
          double *moved = scratch.moved.row(m), *weights = scratch.moved_weights.row(m);
          for (Index d = 0; d < draws; ++d) {
            const double* row = rows.data() + Index{own[d * sites_]} * fixed;
            weights[d] = row[0];
            for (Index k = 0; k < fixed; ++k) *moved++ = row[k];
          }
        }
      });
      const auto multiply = [&](const Matrix& left, const Matrix& right, Index used, Matrix& out) {
        context.multiply(left.rows, padded(used), height, {left.data() + first, left.columns, 1},
                         right.data(), right.columns, out.data(), out.columns,
                         first == 0 ? Update::assign : Update::add);
      };
      multiply(numbers_, scratch.moved, draws * width, scratch.products);
      multiply(squares_, scratch.moved_weights, draws, scratch.squares);
    }
    for (Index v = 0; v < numbers_.rows; ++v) {
      for (Index d = 0; d < draws; ++d) {
        r2[v * stride + d] =
            r2_of_sums(&scratch.products(v, d * width), width - 1, scratch.squares(v, d));
      }
    }
  }

  const Sample& whole_;
  Index sites_;
  std::vector<const VariableFit*> fits_;
  Matrix numbers_, squares_;
};

/// The draws of all the variables, and what they lead to.
class Tests {
 public:
  Tests(Context& context, const MapView& map, const Sample& whole, Index count,
        const Restrictions& restrictions, const Resampling& resampling)
      : whole_(whole),
        weights_(to_array(ConstVectorMap(map.weights, map.sites))),
        orderings_(context, weights_, restrictions, resampling),
        smallest_(count, orderings_.count()),
        varied_(count, true) {}

  Index draws() const { return orderings_.count(); }

  /// `fits` are those of the variables from `first` on, which have the given `r2`.
  void run(Context& context, const std::vector<std::optional<VariableFit>>& fits, Index first,
           const Array& r2) {
    std::vector<const VariableFit*> tested;
    std::vector<Index> places;
    for (const bool plain : {true, false}) {
      for (std::size_t k = 0; k < fits.size(); ++k) {
        if (!fits[k]->varies() || VariableBatch::is_plain(&*fits[k]) != plain) continue;
        tested.push_back(&*fits[k]);
        places.push_back(first + static_cast<Index>(k));
      }
    }
    if (tested.empty()) return context.advance(draws());
    const auto has_gaps = [](const VariableFit* fit) { return !fit->complete(); };
    if (std::any_of(tested.begin(), tested.end(), has_gaps)) orderings_.find_blocks(context);
    Matrix all = VariableBatch(whole_, weights_.size(), tested).statistics(context, orderings_);
    context.for_each(all.rows, 2e3 * static_cast<double>(all.values.size()), [&](Index k) {
      const Index v = places[static_cast<std::size_t>(k)];
      all(k, 0) = r2[v];
      varied_[v] = smallest_.add(v, all.row(k));
    });
  }

  void record_in(FittedVariables& result) const {
    result.pvalue = smallest_.pvalues();
    result.adjusted_pvalue = smallest_.adjusted_pvalues();
    for (Index v = 0; v < varied_.size(); ++v) {
      if (!varied_[v]) result.unpermuted.push_back(v);
    }
    result.draws = draws();
    result.exact = orderings_.exhaustive();
  }

 private:
  const Sample& whole_;
  Array weights_;
  Orderings orderings_;
  SmallestP smallest_;
  Buffer<bool> varied_;
};

}  // namespace

FittedVariables fit_variables(const MapView& map, const VariablesView& variables,
                              const Restrictions& restrictions, const Resampling& resampling,
                              const Execution& execution) {
  Context context(execution);
  check_map(map);
  const Index count = variables.count, axes = map.n_axes;
  const Index all_levels = check_variables(context, variables, map.sites);
  const auto width = static_cast<double>(axes);
  require_memory(8.0 * width * (static_cast<double>(count + all_levels + 8 * map.sites) + width),
                 "fitting these variables", "use fewer axes or levels");
  FittedVariables result{Array(count, not_a_number),
                         Array(count, not_a_number),
                         Array(count, not_a_number),
                         Matrix(count, axes, not_a_number),
                         Matrix(all_levels, axes, not_a_number),
                         Buffer<Index>(count),
                         {}};
  const Sample whole(context, map, nullptr);
  if (whole.size() < 2) throw InputError("a map needs at least two sites that are not empty");
  std::optional<Tests> tests;
  if (resampling.draws != 0) {
    check_draws(resampling.draws, 8.0);
    tests.emplace(context, map, whole, count, restrictions, resampling);
  }

  const Index draws = tests ? tests->draws() : 0;
  const Index batch =
      std::max<Index>(1, tuning::fitted_cells / (draws + map.sites * (5 + 2 * axes)));
  context.expect((count + batch - 1) / batch * draws);
  for (Index first = 0, level = 0; first < count; first += batch) {
    std::vector<std::optional<VariableFit>> fits(
        static_cast<std::size_t>(std::min(batch, count - first)));
    const auto size = static_cast<Index>(fits.size());
    context.for_each(size, 400.0 * static_cast<double>(size * map.sites), [&](Index k) {
      const Index v = first + k;
      Context alone(&context);
      const VariableFit& fit = fits[static_cast<std::size_t>(k)].emplace(
          alone, map, whole, variables.values + v * map.sites, variables.levels[v]);
      result.sites[v] = fit.sample().size();
      if (!fit.varies()) return;
      std::vector<double> sums;
      result.r2[v] = fit.r2(fit.sample().sites.data(), sums);
      if (fit.levels() == 0) fit.write_arrow(result.arrows.row(v));
    });
    for (const auto& fit : fits) {
      if (fit->levels() > 0) fit->write_centroids(result.centroids.row(level));
      level += fit->levels();
    }
    if (tests) tests->run(context, fits, first, result.r2);
  }
  if (tests) tests->record_in(result);
  return result;
}

}  // namespace chimap
