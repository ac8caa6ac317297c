// Calls the C ABI with any options and any cells. Arrays have exactly the sizes that are stated.
#include <chimap/chimap.h>
#include <fuzzer/FuzzedDataProvider.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <vector>

namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "%s; the last error was: %s\n", what, chimap_last_error());
  std::abort();
}

template <class Struct>
Struct sized() {
  Struct own{};
  own.size = sizeof own;
  return own;
}

class Caller {
 public:
  Caller(const std::uint8_t* data, std::size_t size) : input_(data, size) {
    execution_.threads = number(2);
    execution_.instruction_set = number(3);
    execution_.user_data = this;
    execution_.should_stop = [](void* own) { return int{++static_cast<Caller*>(own)->polls_ > 4}; };
  }

  ~Caller() {
    for (void* block : blocks_) std::free(block);
  }

  void run() {
    const int call = input_.ConsumeIntegralInRange(0, 14);
    const chimap_options how = options();
    const chimap_resampling draws = resampling();
    chimap_result *fit = nullptr, *points = nullptr;
    if (call == 14) {
      const std::int64_t rows = length(60), axes = length(3);
      const chimap_map map{sizeof map, rows, axes, reals(rows * axes),
                           input_.ConsumeBool() ? reals(rows) : nullptr};
      const chimap_cluster_options cut{sizeof cut, number(6), number(9)};
      inspect(chimap_cluster(&map, &cut, &execution_, &fit), fit);
    } else if (call == 13) {
      const chimap_mca_options multiple{sizeof multiple, number(6), 0, number(3), 0.0, 0};
      const chimap_mixed data = mixed();
      const auto method = data.n_groups == 1 && input_.ConsumeBool() ? chimap_famd : chimap_mfa;
      if (inspect(method(&data, &multiple, &execution_, &fit), fit)) {
        const chimap_mixed others = input_.ConsumeBool() ? data : mixed();
        inspect(chimap_project_mixed(fit, &others, input_.ConsumeBool(), &execution_, &points),
                points);
      }
    } else if (call == 12) {
      const chimap_survey answers = survey();
      const std::int64_t count = length(5), *members = numbers<std::int64_t>(count, 12);
      if (inspect(chimap_class_mca(&answers, members, count, nullptr, &execution_, &fit), fit)) {
        inspect(chimap_project_answers(fit, &answers, 1, &execution_, &points), points);
      }
    } else if (call == 11) {
      const std::int64_t rows = length(9), axes = length(3), count = length(4);
      const auto reals = [&](std::int64_t size) {
        return array<double>(size, [&](std::int64_t) { return real(); });
      };
      const chimap_map map{sizeof map, rows, axes, reals(rows * axes), reals(rows)};
      const chimap_variables variables{sizeof variables, rows, count, reals(rows * count),
                                       numbers<std::int64_t>(count, 3)};
      inspect(chimap_fit_variables(&map, &variables, &draws, &execution_, &fit), fit);
    } else if (call == 8 || call == 9) {
      const chimap_mca_options multiple{sizeof multiple,
                                        number(6),
                                        number(3),
                                        number(3),
                                        rarely() ? real() : 0.0,
                                        rarely() ? number(0) : 1 + length(30)};
      const chimap_survey answers = survey(), others = survey();
      if (inspect((call == 8 ? chimap_mca : chimap_jca)(&answers, &multiple, &execution_, &fit),
                  fit)) {
        inspect(chimap_project_answers(fit, &others, input_.ConsumeBool(), &execution_, &points),
                points);
      }
    } else {
      const chimap_table cells = table();
      if (inspect(analyse(call, cells, how, draws, &fit), fit)) {
        const chimap_table others = input_.ConsumeBool() ? cells : table();
        const auto project = input_.ConsumeBool() ? chimap_project_rows : chimap_project_columns;
        inspect(project(fit, &others, &execution_, &points), points);
      }
    }
    chimap_free(fit);
    chimap_free(points);
  }

 private:
  chimap_status analyse(int call, chimap_table cells, const chimap_options& how,
                        chimap_resampling draws, chimap_result** fit) {
    if (call == 0) return chimap_ca(&cells, &how, &execution_, fit);
    if (call == 1) {
      const std::int64_t count = cells.layout == CHIMAP_ROW_MAJOR ? length(5) : 1;
      if (count > 1) cells.rows /= count;
      return chimap_ca_batch(&cells, count, count > 1 ? cells.rows * cells.columns : 0, &how,
                             &execution_, fit);
    }
    if (call == 2) {
      const chimap_distance_options metric{
          sizeof metric, number(1),  number(1), rarely() ? real() : 0.0,
          number(1),     how.method, how.gamma, number(1)};
      return chimap_distances(&cells, &metric, &execution_, fit);
    }
    if (call == 3) return chimap_permutation_test(&cells, &draws, &execution_, fit);
    if (call == 4) return chimap_bootstrap(&cells, &how, &draws, &execution_, fit);
    if (call == 10) {
      const chimap_dca_options detrending{sizeof detrending,       number(46), number(5),
                                          rarely() ? real() : 0.0, number(1),  number(1)};
      return chimap_dca(&cells, &detrending, &execution_, fit);
    }
    const chimap_design model = design(cells.rows);
    if (call == 5) return chimap_cca(&cells, &model, &how, &execution_, fit);
    if (call == 6) return chimap_cca_residual(&cells, &model, &how, &execution_, fit);
    if (input_.ConsumeBool()) draws.strata = numbers<std::int64_t>(cells.rows, 2);
    if (rarely())
      draws.permutations = numbers<std::int64_t>((draws.draws = 2) * cells.rows, cells.rows);
    return chimap_anova(&cells, &model, &draws, &execution_, fit);
  }

  /// Reads every figure of a result, and says whether there is one.
  static bool inspect(chimap_status status, chimap_result*& result) {
    require(status != CHIMAP_INTERNAL_ERROR, "an internal error");
    require((status == CHIMAP_OK) == (result != nullptr), "a result that belies its status");
    for (chimap_field group = 0; result != nullptr && group <= 1000; group += 100) {
      for (chimap_field field = group; field < group + 14; ++field) {
        chimap_array array;
        if (chimap_get(result, field, &array) != CHIMAP_OK) continue;
        for (std::int64_t k = 0; k < array.layers * array.rows * array.columns; ++k) {
          const double value =
              array.values ? array.values[k] : static_cast<double>(array.integers[k]);
          if (field == CHIMAP_SINGULAR_VALUES)
            require(std::isfinite(value) && value >= 0, "a bad singular value");
          if (field == CHIMAP_PVALUES) require(!(value <= 0 || value > 1), "a bad p-value");
        }
      }
    }
    return result != nullptr;
  }

  bool rarely() { return input_.ConsumeIntegral<std::uint8_t>() >= 250; }
  std::int64_t length(int most) { return input_.ConsumeIntegralInRange(0, most); }

  /// Usually from 0 to `most`.
  std::int64_t number(std::int64_t most) {
    const std::uint8_t byte = input_.ConsumeIntegral<std::uint8_t>();
    const std::int64_t odd[] = {-1, most + 1, INT64_MAX, INT64_MIN, INT64_MAX / 3};
    return byte > 250 ? odd[byte - 251] : byte % (most + 1);
  }

  double real() {
    const std::uint8_t byte = input_.ConsumeIntegral<std::uint8_t>();
    if (byte == 255) return __builtin_bit_cast(double, input_.ConsumeIntegral<std::uint64_t>());
    const double odd[] = {NAN, INFINITY, -1, 0.5, 1e300, 1e-300, 1e15, 1e-12, 3e9, 5e-324};
    return byte >= 245 ? odd[byte - 245] : byte;
  }

  template <class T, class Make>
  T* array(std::int64_t count, const Make& make) {
    auto* values = static_cast<T*>(
        blocks_.emplace_back(std::malloc(sizeof(T) * static_cast<std::size_t>(count))));
    for (std::int64_t k = 0; k < count; ++k) values[k] = static_cast<T>(make(k));
    return values;
  }

  template <class T>
  T* numbers(std::int64_t count, std::int64_t most) {
    return array<T>(count, [&](std::int64_t) { return number(most); });
  }

  double* reals(std::int64_t count) {
    return array<double>(count, [&](std::int64_t) { return real(); });
  }

  template <class T>
  void add_indices(chimap_table& own) {
    const bool by_rows = own.layout == CHIMAP_CSR;
    const std::int64_t lines = by_rows ? own.rows : own.columns;
    own.offsets = array<T>(lines + 1, [&](std::int64_t k) {
      return rarely() ? number(own.entries) : own.entries * k / std::max<std::int64_t>(lines, 1);
    });
    own.indices =
        numbers<T>(own.entries, std::max<std::int64_t>(0, (by_rows ? own.columns : own.rows) - 1));
  }

  chimap_table table() {
    auto own = sized<chimap_table>();
    own.rows = length(30);
    own.columns = length(20);
    own.layout = number(4);
    own.type = input_.ConsumeBool() ? CHIMAP_FLOAT64 : number(9);
    own.entries = own.rows * own.columns;
    if (own.layout == CHIMAP_CSR || own.layout == CHIMAP_CSC) {
      own.entries = length(120);
      own.index_type = input_.ConsumeBool() ? CHIMAP_INT32 : CHIMAP_INT64;
      own.index_type == CHIMAP_INT32 ? add_indices<std::int32_t>(own)
                                     : add_indices<std::int64_t>(own);
    }
    own.row_stride = own.columns * length(1);
    own.column_stride = length(1);
    constexpr int sizes[] = {8, 4, 8, 4, 2, 1, 8, 4, 2, 1};
    const int size = own.type >= 0 && own.type <= 9 ? sizes[own.type] : 1;
    own.values = own.type == CHIMAP_FLOAT64 ? static_cast<void*>(reals(own.entries))
                 : size == 8 ? static_cast<void*>(numbers<std::int64_t>(own.entries, 200))
                             : numbers<std::uint8_t>(own.entries * size, 120);
    return own;
  }

  chimap_options options() {
    auto own = sized<chimap_options>();
    own.n_axes = number(8);
    own.method = number(7);
    own.power = number(3) == 0 ? real() / 100 : 0.0;
    own.gamma = own.method == CHIMAP_CA_BLEND ? real() / 200 : 0.0;
    own.solver = number(3);
    own.tolerance = number(3) == 0 ? real() / 1e4 : 0.0;
    own.allow_negative = number(1);
    own.refuse_empty = rarely();
    if (rarely()) own.subset_rows = numbers<std::int64_t>(own.n_subset_rows = length(5), 9);
    if (rarely()) own.subset_columns = numbers<std::int64_t>(own.n_subset_columns = length(5), 9);
    return own;
  }

  chimap_resampling resampling() {
    return {sizeof(chimap_resampling),
            rarely() ? number(0) : 1 + length(6),
            1,
            number(3),
            number(1),
            number(3),
            nullptr,
            nullptr,
            number(1)};
  }

  chimap_design design(std::int64_t rows) {
    auto own = sized<chimap_design>();
    own.rows = rows + rarely();
    own.predictors = length(4);
    own.covariates = length(2);
    own.values = reals(own.rows * (own.predictors + own.covariates));
    if (input_.ConsumeBool()) own.term_sizes = numbers<std::int64_t>(own.n_terms = length(3), 3);
    return own;
  }

  chimap_survey survey() {
    auto own = sized<chimap_survey>();
    own.respondents = length(40);
    own.questions = length(4);
    own.codes = numbers<std::int32_t>(own.respondents * own.questions, 3);
    own.levels =
        array<std::int64_t>(own.questions, [&](std::int64_t) { return rarely() ? number(3) : 4; });
    if (input_.ConsumeBool()) own.weights = reals(own.respondents);
    if (input_.ConsumeBool())
      own.excluded = numbers<std::int64_t>(2 * (own.n_excluded = length(3)), 3);
    return own;
  }

  chimap_mixed mixed() {
    auto own = sized<chimap_mixed>();
    auto* counts = array<chimap_table>(1, [&](std::int64_t) { return table(); });
    own.rows = counts->rows;
    own.n_groups = length(3);
    own.groups = array<const chimap_group*>(own.n_groups, [&](std::int64_t) {
      return array<chimap_group>(1, [&](std::int64_t) {
        auto group = sized<chimap_group>();
        group.numbers = reals(own.rows * (group.n_numbers = length(3)));
        group.codes = numbers<std::int32_t>(own.rows * (group.n_questions = length(2)), 3);
        group.levels = array<std::int64_t>(group.n_questions,
                                           [&](std::int64_t) { return rarely() ? number(3) : 4; });
        group.counts = number(2) == 0 ? counts : nullptr;
        return group;
      });
    });
    if (number(2) == 0) own.weights = reals(own.rows);
    own.impute = number(1);
    return own;
  }

  FuzzedDataProvider input_;
  chimap_execution execution_ = sized<chimap_execution>();
  int polls_ = 0;
  std::vector<void*> blocks_;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Caller(data, size).run();
  return 0;
}
