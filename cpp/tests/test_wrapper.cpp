// The public C++ API, as a host with an Eigen of its own uses it. The figures are those of the
// NumPy reference, to five digits.
#ifdef _WIN32
#include <windows.h>  // A host may have its macros, such as min and max.
#endif

#include <Eigen/SVD>
#include <atomic>
#include <chimap/eigen.hpp>
#include <thread>
#include <utility>

#include "check.hpp"

namespace chimap::test {
namespace {

const double cells[] = {8, 2, 1, 3, 7, 2, 1, 3, 9, 4, 4, 4}, depths[] = {1, 2, 3, 5};
const Table table = Table::row_major(cells, 4, 3);
const Eigen::Map<const Eigen::Matrix<double, 4, 3, Eigen::RowMajor>> matrix(cells);

bool alike(double a, double b) { return std::abs(a - b) < 1e-5; }
bool same(const Values& a, const Values& b) { return map(a).isApprox(map(b), 1e-10); }

Eigen::MatrixXd large() {
  return (Eigen::MatrixXd::Random(3000, 60).array().abs() * 9).round() + 1;
}

TEST(every_kind_of_eigen_object_is_borrowed) {
  const Values expected = ca(table).rows().principal();  // It outlives its result.
  CHECK(alike(expected(0, 0), -0.77847));
  Eigen::MatrixXf padded = Eigen::MatrixXf::Ones(6, 5);
  padded.block(1, 1, 4, 3) = matrix.cast<float>();
  const Eigen::ArrayXXi transposed = matrix.transpose().cast<int>();
  const Eigen::SparseMatrix<double> csc = matrix.sparseView();
  const Eigen::SparseMatrix<double, Eigen::RowMajor, std::int64_t> csr = csc;
  const Eigen::SparseMatrix<double> other_way = csc.transpose();
  for (const Table& own :
       {view(matrix), view(padded.block(1, 1, 4, 3)), view(transposed.transpose()),
        view(transposed).transposed(), view(csc), view(csr), view(other_way).transposed()}) {
    CHECK(same(ca(own).rows().principal(), expected));
  }
  Eigen::SparseMatrix<double> open(2, 2);
  open.insert(0, 0) = 1;
  CHECK(thrown<Error>([&] { view(open); }) == "call makeCompressed() first");
}

TEST(the_hosts_svd_and_the_librarys_work_side_by_side) {
  const Eigen::MatrixXd counts = large().topRows(200), p = counts / counts.sum();
  const Eigen::MatrixXd expected = p.rowwise().sum() * p.colwise().sum();
  const Eigen::MatrixXd s = (p - expected).cwiseQuotient(expected.cwiseSqrt());
  Options options{5};
  options.solver = Solver::svd;
  const Ordination fit = ca(view(counts), options);
  const Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner> gram(s.transpose() * s);
  CHECK(map(fit.inertias()).isApprox(gram.singularValues().head(5), 1e-10));
  CHECK(fit.solver_used() == Solver::svd && !fit.complete());
}

TEST(each_option_reaches_the_library) {
  Options options;
  options.gamma = 0;
  CHECK(alike(ca(table, options).rows().masses()[0], 0.25));
  options = {};
  options.predictor = Predictor::rows;
  const int sharp[] = {9, 1, 1, 9};
  CHECK(alike(ca(Table::row_major(sharp, 2, 2), options).tau(), 0.64));
  options = {};
  options.subset_rows = {2, 0};
  CHECK(alike(ca(table, options).total_inertia(), 0.16667 + 0.16288));
  CHECK(same(ca(table).project_columns(table).cos2(), ca(table).columns().cos2()));

  // For two rows and columns, log-ratio analysis gives a quarter of the log of the odds ratio.
  const Ordination ratios = lra(Table::row_major(sharp, 2, 2), {0, false});
  CHECK(alike(ratios.singular_values()[0], std::log(81.0) / 4));
  CHECK(same(ratios.project_rows(Table::row_major(sharp, 2, 2)).principal(),
             ratios.rows().principal()));

  // Its residuals are p on the diagonal and q off it, so the singular values are |p - q| and |p +
  // q|.
  const double p = 3 + std::sqrt(10.0) - std::sqrt(21.0), q = 1 + std::sqrt(2.0) - std::sqrt(21.0);
  const Ordination roots = ca_freeman_tukey(Table::row_major(sharp, 2, 2));
  CHECK(alike(roots.singular_values()[0], (p - q) / std::sqrt(20.0)));
  CHECK(alike(roots.singular_values()[1], -(p + q) / std::sqrt(20.0)));
  CHECK(same(roots.project_rows(Table::row_major(sharp, 2, 2)).principal(),
             roots.rows().principal()));
  options = {};
  options.tolerance = 0.5;
  CHECK(thrown<Error>([&] { ca(table, options); }).find("the tolerance must be") == 0);
  options = {};
  options.power = 0.5;
  CHECK(alike(ca(Table::row_major(sharp, 2, 2), options).singular_values()[0], 0.5));

  const Batch batch = ca_batch(Table::row_major(cells, 2, 3), 2);
  CHECK(same(batch.rows().standard().layer(1),
             ca(Table::row_major(cells + 6, 2, 3)).rows().standard()));
  CHECK(alike(cca(table, {depths, 4, 1}).constrained_inertia(), 0.06909));
  CHECK(alike(cca_residual(table, {depths, 4, 1}).total_inertia(), 0.40246 - 0.06909));
  CHECK(anova(table, {depths, 4, 1}, {By::terms}).exact());
  const Detrended detrended = dca(table, {26, 0});
  CHECK(alike(detrended.decorana_values()[0], 0.29566) &&
        alike(detrended.eigenvalues()[0], 0.29566));
  CHECK(alike(detrended.project_rows(table)(2, 0), detrended.row_scores()(2, 0)));
  const Values scores = ca(table, {1}).rows().standard(), masses = ca(table).rows().masses();
  const FittedVariables fitted =
      fit_variables({scores.data(), 4, 1, masses.data()}, {scores.data(), 4, {0}});
  CHECK(alike(fitted.r2()[0], 1.0) && alike(fitted.arrows()[0], 1.0) && fitted.exact());
  CHECK(alike(distances(table, {Metric::bray_curtis})[0], 11.0 / 23));
  CHECK(distances(table, {Metric::bray_curtis, true, 0.0, true}).rows() == 3);
  CHECK(alike(permutation_test(table, {Null::independence, 1}, {9}).statistics()[1] / 48, 0.29566));
  CHECK(bootstrap(table, {}, {7, 1}).rows().replicates().layers() == 7);

  const std::int32_t codes[] = {0, 0, 1, 1, 2, 2, 0, 1, 0, 0, 1, 1,
                                2, 2, 1, 2, 0, 0, 0, 1, 1, 1, 1, 0};
  Survey survey{codes, 8, {3, 3, 2}};
  CHECK(alike(mca(survey, {0, Inertia::greenacre}).inertias()[0], 0.3806));
  CHECK(jca(survey, {1}).explained_together() > 0.5);
  survey.excluded = {{0, 2}};
  const Multiple fit = mca(survey);
  CHECK(alike(fit.inertias()[0], 0.64134) && fit.category_questions()[2] == 1);
  CHECK(same(fit.project_answers(survey).principal(), fit.rows().principal()));
}

TEST(an_error_has_its_status_and_place) {
  const double negative[] = {1, 2, -3, 4};
  Index place = 0;
  try {
    ca(Table::row_major(negative, 2, 2));
  } catch (const Error& error) {
    place = error.status == CHIMAP_BAD_INPUT ? 10 * error.row + error.column : 0;
  }
  CHECK(place == 10);
}

TEST(mixed_data_go_from_groups_to_clusters) {
  const double depths[] = {1, 2, 3, 5};
  const std::int32_t codes[] = {0, 0, 1, 1};
  MixedData data{4, {{depths, 1, codes, {2}}}};
  const double correlation = 1.25 / std::sqrt(2.1875);
  CHECK(std::abs(famd(data).inertias()[0] - (1 + correlation)) < 1e-12);
  data.groups.emplace_back().counts = table;
  const Mixed fit = mfa(data);
  const Values rows = fit.rows().principal(), masses = fit.rows().masses();
  CHECK(same(fit.project_mixed(data).principal(), rows));
  CHECK(fit.partial_rows().layers() == 2 && fit.category_levels()[0] == CHIMAP_IS_NUMBER);
  const Clusters found = cluster({rows.data(), 4, fit.n_axes(), masses.data()}, {2});
  CHECK(std::abs(map(found.losses()).sum() - fit.total_inertia()) < 1e-12);
  CHECK(found.centers().rows() == 2 && found.converged());
  CHECK(std::abs(class_mca({codes, 4, {2}}, {0, 2}).total_inertia() - 1) < 1e-12);
}

TEST(a_long_call_reports_progress_and_can_be_stopped_or_thrown_out_of) {
  const Eigen::MatrixXd counts = large().topRows(20);
  const Resampling endless{20'000'000};
  const auto caller = std::this_thread::get_id();
  Index seen = 0;
  Execution execution{2};
  execution.on_progress = [&](Index done, Index total) {
    CHECK(std::this_thread::get_id() == caller && done >= seen && done <= total);
    seen = done;
  };
  permutation_test(table, {}, {99}, execution);
  CHECK(std::exchange(seen, 0) == 99);
  execution.should_stop = [&] { return seen > 0; };
  const auto run = [&] { permutation_test(view(counts), {}, endless, execution); };
  CHECK(thrown<Error>(run) == "the computation was cancelled");
  execution.should_stop = nullptr;
  execution.on_progress = [](Index, Index) { throw std::range_error("from the host"); };
  CHECK(thrown<std::range_error>(run) == "from the host");
}

TEST(threads_share_input_and_results_but_not_errors) {
  const Eigen::MatrixXd counts = large();
  const Ordination shared = ca(view(counts), {3}, {1});
  std::atomic<int> right{0};
  std::vector<std::thread> threads;
  for (Index t = 0; t < 8; ++t) {
    threads.emplace_back([&, t] {
      Options options{3};
      options.solver = t % 2 ? Solver::lanczos : Solver::gram;
      const auto error = thrown<Error>([&] { ca(Table::row_major(cells, -t, 3)); });
      const Values cos2 = shared.rows().cos2();
      right +=
          map(ca(view(counts), options, {2}).inertias()).isApprox(map(shared.inertias()), 1e-9) &&
          same(shared.project_rows(view(counts), {2}).cos2(), cos2) &&
          error.find("got " + std::to_string(-t)) != std::string::npos &&
          error == chimap_last_error();
    });
  }
  for (auto& thread : threads) thread.join();
  CHECK(right == 8);
}

}  // namespace
}  // namespace chimap::test
