// The arguments of the analyses. Later releases add members only at the end.
#pragma once

#include <optional>
#include <vector>

#include "chimap/execution.hpp"

namespace chimap {
inline namespace v1 {

inline constexpr Index all_axes = CHIMAP_ALL_AXES;

enum class Solver { automatic, svd, gram, lanczos };
/// The side that predicts the other, in non-symmetric CA.
enum class Predictor { none, rows, columns };

struct Options {
  /// The most, or all_axes. 0 is all up to 5 million cells, else 10; for a bootstrap it is 2.
  Index n_axes = 0;
  double gamma = 1.0;  ///< From 1 (CA) to 0 (CA of raw data).
  Predictor predictor = Predictor::none;
  /// Analyse only these positions, with the margins of the whole table.
  std::optional<std::vector<Index>> subset_rows{};
  std::optional<std::vector<Index>> subset_columns{};
  bool allow_negative = false;
  bool refuse_empty = false;  ///< Fail on a row or column of zeros.
  Solver solver = Solver::automatic;
  double power = 1.0;      ///< Of each cell.
  double tolerance = 0.0;  ///< The residual at which Lanczos may stop; 0 is full accuracy.
};

struct LraOptions {
  Index n_axes = 0;      ///< As in Options.
  bool weighted = true;  ///< By the margins, or else equally.
  Solver solver = Solver::automatic;
};

/// Each is as in Options.
struct FreemanTukeyOptions {
  Index n_axes = 0;
  Solver solver = Solver::automatic;
  bool refuse_empty = false;
  double tolerance = 0.0;
};

struct DcaOptions {
  Index segments = 26;
  Index rescalings = 4;
  double shortest = 0.0;    ///< A shorter axis is not rescaled.
  bool downweight = false;  ///< Rare columns.
  bool refuse_empty = false;
};

/// The variables of a table's rows, covariates first, and without an intercept.
struct Design {
  const double* values = nullptr;  ///< Variable v of row i is values[v * rows + i].
  Index rows = 0;
  Index predictors = 0;
  Index covariates = 0;
  /// For tests by term: how many predictors each has. Without it, each is a term.
  std::vector<Index> term_sizes{};
};

struct Survey {
  /// Respondent i's answer to question q is codes[q * respondents + i]: a level from 0, or -1.
  const std::int32_t* codes = nullptr;
  Index respondents = 0;
  std::vector<Index> levels{};      ///< How many each question has.
  const double* weights = nullptr;  ///< Of the respondents; null for equal ones.
  /// Categories to leave out while the margins stay: a question and a code.
  std::vector<std::pair<Index, Index>> excluded{};
};

enum class Inertia { indicator, burt, benzecri, greenacre };

struct McaOptions {
  Index n_axes = 0;  ///< As in Options.
  Inertia inertia = Inertia::indicator;
  Solver solver = Solver::automatic;
};

struct JcaOptions {
  Index n_axes = 2;
  double tolerance = 1e-12;
  Index max_iterations = 10'000;
};

/// Variables are counted through the groups: each one's numbers, questions and columns of counts.
struct Group {
  const double* numbers = nullptr;  ///< Number v of row i is numbers[v * rows + i].
  Index n_numbers = 0;
  const std::int32_t* codes = nullptr;  ///< These two are as in Survey.
  std::vector<Index> levels{};
  std::optional<Table> counts{};
};

struct MixedData {
  Index rows = 0;
  std::vector<Group> groups{};
  const double* weights =
      nullptr;          ///< Of the rows. Null is equal ones, or the totals of any counts.
  bool impute = false;  ///< A number that is NaN gets the mean, and is not refused.
};

struct ClusterOptions {
  Index n_clusters = 0;  ///< 0 takes the proposed number.
  bool consolidate = true;
  Index max_iterations = 1000;
};

enum class Metric { chi_square, bray_curtis };

struct DistanceOptions {
  Metric metric = Metric::chi_square;
  bool of_columns = false;
  double power = 1.0;   ///< Of each cell that is not 0.
  bool square = false;  ///< The whole matrix, and not its upper triangle row by row.
  double gamma = 1.0;   ///< For the chi-square distance, like the next.
  bool allow_negative = false;
};

struct Resampling {
  Index draws = 0;         ///< 0 is 9,999 for permutation_test(), and else 999.
  std::uint64_t seed = 0;  ///< The same one gives the same draws, on any number of threads.
};

enum class Null { independence, uniform };

struct TestOptions {
  Null null = Null::independence;
  Index n_axes = 0;  ///< To test besides the total inertia, or all_axes.
};

enum class By { model, terms, margin, axis };

struct AnovaOptions {
  By by = By::model;
  Index n_axes = all_axes;        ///< For By::axis.
  const Index* strata = nullptr;  ///< Only rows with the same number here change places.
  /// Instead of random ones: in draw k, row i gets the predictors of permutations[k * rows + i].
  const Index* permutations = nullptr;
  bool allow_negative = false;
};

/// Some axes of any ordination.
struct Map {
  const double* scores = nullptr;  ///< Row i on axis k is scores[i * n_axes + k].
  Index rows = 0;
  Index n_axes = 2;
  const double* weights = nullptr;  ///< Null for equal ones.
};

struct Variables {
  const double* values = nullptr;  ///< Variable v of row i is values[v * rows + i], or NaN.
  Index rows = 0;
  /// Of each: 0 for a number, or the levels of a factor, whose values count from 0.
  std::vector<Index> levels{};
  /// These two are as in AnovaOptions.
  const Index* strata = nullptr;
  const Index* permutations = nullptr;
};

namespace wrapping {

template <class T>
Index count(const std::vector<T>& items) {
  return static_cast<Index>(items.size());
}

template <class Struct>
void set_gamma(Struct& own, double gamma) {
  if (gamma == 1.0) return;
  own.method = CHIMAP_CA_BLEND;
  own.gamma = gamma;
}

/// Each of these borrows from its argument.
inline chimap_options to_c(const Options& options) {
  auto own = blank<chimap_options>();
  own.n_axes = options.n_axes;
  set_gamma(own, options.gamma);
  if (options.predictor != Predictor::none) {
    if (options.gamma != 1.0) throw Error(CHIMAP_BAD_ARGUMENT, "non-symmetric CA takes no gamma");
    own.method = options.predictor == Predictor::rows ? CHIMAP_NSCA_ROWS : CHIMAP_NSCA_COLUMNS;
  }
  own.solver = static_cast<Index>(options.solver);
  if (options.power == 0.0) throw Error(CHIMAP_BAD_INPUT, "the power must be positive; got 0");
  if (options.power != 1.0) own.power = options.power;
  own.tolerance = options.tolerance;
  own.allow_negative = options.allow_negative;
  own.refuse_empty = options.refuse_empty;
  const auto select = [](const auto& subset, const Index*& positions, Index& size) {
    if (!subset) return;
    if (subset->empty()) throw Error(CHIMAP_BAD_INPUT, "a subset is empty");
    positions = subset->data();
    size = count(*subset);
  };
  select(options.subset_rows, own.subset_rows, own.n_subset_rows);
  select(options.subset_columns, own.subset_columns, own.n_subset_columns);
  return own;
}

inline chimap_design to_c(const Design& design) {
  auto own = blank<chimap_design>();
  own.rows = design.rows;
  own.values = design.values;
  own.predictors = design.predictors;
  own.covariates = design.covariates;
  own.n_terms = count(design.term_sizes);
  if (own.n_terms > 0) own.term_sizes = design.term_sizes.data();
  return own;
}

/// `pairs` is filled with the excluded categories.
inline chimap_survey to_c(const Survey& survey, std::vector<Index>& pairs) {
  for (const auto& [question, code] : survey.excluded) pairs.insert(pairs.end(), {question, code});
  auto own = blank<chimap_survey>();
  own.respondents = survey.respondents;
  own.questions = count(survey.levels);
  own.codes = survey.codes;
  own.levels = survey.levels.data();
  own.weights = survey.weights;
  own.excluded = pairs.data();
  own.n_excluded = count(survey.excluded);
  return own;
}

inline chimap_mca_options to_c(const McaOptions& options) {
  auto own = blank<chimap_mca_options>();
  own.n_axes = options.n_axes;
  own.inertia = static_cast<Index>(options.inertia);
  own.solver = static_cast<Index>(options.solver);
  return own;
}

class MixedInC {
 public:
  explicit MixedInC(const MixedData& data) {
    for (const Group& group : data.groups) {
      groups_.push_back({sizeof(chimap_group), group.n_numbers, group.numbers, count(group.levels),
                         group.codes, group.levels.data(),
                         group.counts ? group.counts->c() : nullptr});
    }
    for (const chimap_group& group : groups_) pointers_.push_back(&group);
    own_ = {sizeof own_, data.rows, pointers_.data(), count(groups_), data.weights, data.impute};
  }
  MixedInC(const MixedInC&) = delete;

  const chimap_mixed* c() const { return &own_; }

 private:
  std::vector<chimap_group> groups_;
  std::vector<const chimap_group*> pointers_;
  chimap_mixed own_;
};

inline chimap_resampling to_c(const Resampling& resampling) {
  auto own = blank<chimap_resampling>();
  own.draws = resampling.draws;
  own.seed = resampling.seed;
  return own;
}

}  // namespace wrapping
}  // namespace v1
}  // namespace chimap
