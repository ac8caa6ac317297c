// CA of a sparse table from C++, then a canonical CA along a gradient, with its test.
#include <chimap/chimap.hpp>
#include <iomanip>
#include <iostream>

static void print(const char* name, const chimap::Values& values) {
  std::cout << name << ':' << std::fixed << std::setprecision(10);
  for (const double value : values) std::cout << ' ' << value;
  std::cout << '\n';
}

int main() {
  // Five sites by four species, row by row.
  const float counts[] = {9, 2, 6, 5, 1, 1, 7, 3, 3, 6, 2, 2, 8};
  const int species[] = {0, 1, 0, 1, 2, 0, 1, 2, 1, 2, 3, 2, 3};
  const int starts[] = {0, 2, 5, 8, 11, 13};
  const double depth[] = {1, 2, 4, 7, 11};
  const auto table = chimap::Table::csr(counts, species, starts, 5, 4, 13);

  try {
    chimap::Options options;
    options.n_axes = 2;
    chimap::Execution execution;
    execution.threads = 2;
    const chimap::Ordination fit = chimap::ca(table, options, execution);
    print("inertias", fit.inertias());
    print("contributions", fit.columns().contributions());

    const chimap::Design design{depth, 5, 1};
    print("constrained", chimap::cca(table, design).inertias());
    const chimap::Anova test = chimap::anova(table, design);
    print("F", test.statistics());
    print("p", test.pvalues());  // Exact, as five sites have only 120 orderings.
  } catch (const chimap::Error& error) {
    std::cerr << error.what() << '\n';
    return error.status;
  }
}
