cmake_minimum_required(VERSION 3.20)
project(chimap VERSION 0.1.0 LANGUAGES CXX)

option(CHIMAP_WERROR "Treat compiler warnings as errors" OFF)
option(CHIMAP_TESTS "Build the C++ tests" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "chimap's kernels use the vector extensions of GCC and Clang; use one of them")
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# A host's Eigen, else the system's, else the one that the cmeel-eigen wheel carries.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE NO_CMAKE_PATH)
  if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
    unset(Eigen3_DIR CACHE)
    find_package(Eigen3 3.4 REQUIRED NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
  endif()
endif()
find_package(Threads REQUIRED)

function(chimap_configure target)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/cpp/include
                             PRIVATE ${PROJECT_SOURCE_DIR}/cpp/src)
  # Neither flag changes a result; they let square roots and comparisons vectorise.
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math -Wall -Wextra
                         -Wpedantic -Wconversion $<$<BOOL:${CHIMAP_WERROR}>:-Werror>)
endfunction()

add_library(chimap STATIC
  cpp/src/kernels/dispatch.cpp
  cpp/src/methods/batch.cpp
  cpp/src/methods/ca.cpp
  cpp/src/methods/canonical.cpp
  cpp/src/methods/cca.cpp
  cpp/src/methods/distances.cpp
  cpp/src/methods/jca.cpp
  cpp/src/methods/mca.cpp
  cpp/src/methods/ordinate.cpp
  cpp/src/methods/project.cpp
  cpp/src/methods/residuals.cpp
  cpp/src/operators/dense.cpp
  cpp/src/operators/indicator.cpp
  cpp/src/operators/low_rank.cpp
  cpp/src/operators/operator.cpp
  cpp/src/operators/sparse.cpp
  cpp/src/operators/table_operator.cpp
  cpp/src/operators/weights.cpp
  cpp/src/resampling/anova.cpp
  cpp/src/resampling/bootstrap.cpp
  cpp/src/resampling/fixed_margins.cpp
  cpp/src/resampling/orderings.cpp
  cpp/src/resampling/permutation_test.cpp
  cpp/src/resampling/permuted_fits.cpp
  cpp/src/resampling/tally.cpp
  cpp/src/resampling/uniform_rows.cpp
  cpp/src/resampling/variates.cpp
  cpp/src/runtime/context.cpp
  cpp/src/runtime/errors.cpp
  cpp/src/runtime/execution.cpp
  cpp/src/runtime/machine.cpp
  cpp/src/solvers/basis.cpp
  cpp/src/solvers/choice.cpp
  cpp/src/solvers/gram.cpp
  cpp/src/solvers/krylov.cpp
  cpp/src/solvers/lanczos.cpp
  cpp/src/solvers/matrices.cpp
  cpp/src/solvers/problem.cpp
  cpp/src/solvers/span.cpp
  cpp/src/solvers/svd.cpp
  cpp/src/solvers/symmetric_eigen.cpp
  cpp/src/solvers/thin_svd.cpp
  cpp/src/tables/answers.cpp
  cpp/src/tables/margins.cpp
  cpp/src/tables/source.cpp
  cpp/src/tables/tiled.cpp
  cpp/src/tables/tiles_from_columns.cpp
  cpp/src/tables/tiles_from_rows.cpp)
# Eigen's SVD serves small problems and hosts without LAPACK, and compiles far sooner this way.
set_source_files_properties(cpp/src/solvers/thin_svd.cpp PROPERTIES COMPILE_OPTIONS
                            $<$<CONFIG:Release>:-O2>)
add_library(chimap::chimap ALIAS chimap)
chimap_configure(chimap)
target_link_libraries(chimap PRIVATE Eigen3::Eigen Threads::Threads)

# One build of the kernels; `position` is the instruction set's in chimap::InstructionSet.
function(chimap_add_kernels name position)
  add_library(kernels_${name} OBJECT cpp/src/kernels/build.cpp)
  chimap_configure(kernels_${name})
  target_compile_definitions(kernels_${name} PRIVATE CHIMAP_KERNELS=${name}_kernels
                             CHIMAP_INSTRUCTION_SET=${position})
  target_compile_options(kernels_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(chimap PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
endfunction()

chimap_add_kernels(baseline 0)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" CHIMAP_X86)
if(CHIMAP_X86)
  target_compile_definitions(chimap PRIVATE CHIMAP_X86_KERNELS)
  chimap_add_kernels(avx2 1 -mavx2 -mfma)
  chimap_add_kernels(avx512 2 -mavx2 -mfma -mavx512f -mavx512dq -mavx512vl -mavx512bw)
endif()

if(SKBUILD)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  pybind11_add_module(_core NO_EXTRAS cpp/bindings/arrays.cpp cpp/bindings/host.cpp
                      cpp/bindings/inference.cpp cpp/bindings/module.cpp
                      cpp/bindings/ordination.cpp cpp/bindings/surveys.cpp cpp/bindings/text.cpp)
  chimap_configure(_core)
  target_compile_definitions(_core PRIVATE CHIMAP_VERSION="${PROJECT_VERSION}")
  target_link_libraries(_core PRIVATE chimap)
  install(TARGETS _core DESTINATION chimap)
endif()

if(CHIMAP_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
