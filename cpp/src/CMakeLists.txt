# The slowest file comes first, so that no core idles at the end of a build.
add_library(chimap_core OBJECT
  solvers/thin_svd.cpp
  api/arguments.cpp
  api/boundary.cpp
  api/canonical.cpp
  api/clusters.cpp
  api/detrended.cpp
  api/mixed.cpp
  api/resampling.cpp
  api/result.cpp
  api/simple.cpp
  api/surveys.cpp
  clustering/cluster.cpp
  clustering/k_means.cpp
  clustering/kd_tree.cpp
  clustering/ward.cpp
  kernels/dispatch.cpp
  methods/batch.cpp
  methods/ca.cpp
  methods/cca.cpp
  methods/cca_diagnostics.cpp
  methods/chunk.cpp
  methods/chunked_fit.cpp
  methods/class_mca.cpp
  methods/dca.cpp
  methods/distances.cpp
  methods/figures.cpp
  methods/fit.cpp
  methods/freeman_tukey.cpp
  methods/jca.cpp
  methods/lra.cpp
  methods/mca.cpp
  methods/method.cpp
  methods/mixed.cpp
  methods/mixed_blocks.cpp
  methods/nsca.cpp
  methods/ordinate.cpp
  methods/power_ca.cpp
  methods/prepared_table.cpp
  methods/project.cpp
  methods/project_answers.cpp
  methods/project_mixed.cpp
  methods/regression.cpp
  methods/residuals.cpp
  methods/segments.cpp
  methods/variable_fit.cpp
  operators/blocks.cpp
  operators/chunked.cpp
  operators/dense.cpp
  operators/freeman_tukey_dense.cpp
  operators/freeman_tukey_expected.cpp
  operators/freeman_tukey_sparse.cpp
  operators/indicator.cpp
  operators/low_rank.cpp
  operators/operator.cpp
  operators/sparse.cpp
  operators/sparse_gram.cpp
  operators/table_operator.cpp
  operators/weights.cpp
  resampling/alignment.cpp
  resampling/anova.cpp
  resampling/bootstrap.cpp
  resampling/fit_variables.cpp
  resampling/fixed_margins.cpp
  resampling/orderings.cpp
  resampling/partition.cpp
  resampling/permutation_test.cpp
  resampling/permuted_fits.cpp
  resampling/selection.cpp
  resampling/smallest_p.cpp
  resampling/survey_bootstrap.cpp
  resampling/tails.cpp
  resampling/tally.cpp
  resampling/uniform_rows.cpp
  resampling/variates.cpp
  runtime/context.cpp
  runtime/errors.cpp
  runtime/execution.cpp
  runtime/machine.cpp
  runtime/processor.cpp
  solvers/basis.cpp
  solvers/choice.cpp
  solvers/gram.cpp
  solvers/krylov.cpp
  solvers/lanczos.cpp
  solvers/leading_pairs.cpp
  solvers/matrices.cpp
  solvers/problem.cpp
  solvers/reflections.cpp
  solvers/secular.cpp
  solvers/small_values.cpp
  solvers/span.cpp
  solvers/svd.cpp
  solvers/symmetric_eigen.cpp
  solvers/tridiagonal.cpp
  tables/answers.cpp
  tables/fingerprint.cpp
  tables/margins.cpp
  tables/owned.cpp
  tables/source.cpp
  tables/tiled.cpp
  tables/tiles_from_columns.cpp
  tables/tiles_from_rows.cpp
  tables/weighted_sums.cpp)
if(WIN32)
  target_sources(chimap_core PRIVATE runtime/system_windows.cpp)
else()
  target_sources(chimap_core PRIVATE runtime/cgroups.cpp runtime/system_posix.cpp)
endif()
chimap_configure(chimap_core)
target_precompile_headers(chimap_core PRIVATE core/precompiled.hpp)
target_link_libraries(chimap_core PRIVATE Eigen3::Eigen Threads::Threads)
# Eigen's SVD serves small problems and hosts without LAPACK, and compiles far sooner this way.
set_source_files_properties(solvers/thin_svd.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
                            COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
set(CHIMAP_OBJECTS $<TARGET_OBJECTS:chimap_core>)

# One build of the kernels; `position` is the instruction set's in chimap::InstructionSet.
macro(chimap_add_kernels name position)
  add_library(chimap_${name} OBJECT kernels/build.cpp)
  chimap_configure(chimap_${name})
  target_compile_definitions(chimap_${name} PRIVATE CHIMAP_KERNELS=${name}_kernels
                             CHIMAP_INSTRUCTION_SET=${position})
  target_compile_options(chimap_${name} PRIVATE -ffp-contract=fast ${ARGN})
  list(APPEND CHIMAP_OBJECTS $<TARGET_OBJECTS:chimap_${name}>)
endmacro()

chimap_add_kernels(baseline 0)
if(CHIMAP_X86)
  target_compile_definitions(chimap_core PRIVATE CHIMAP_X86_KERNELS)
  chimap_add_kernels(avx2 1 -mavx2 -mfma)
  chimap_add_kernels(avx512 2 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl -mavx512bw)
endif()
set(CHIMAP_OBJECTS ${CHIMAP_OBJECTS} PARENT_SCOPE)
