cmake_minimum_required(VERSION 3.21)
file(STRINGS cpp/include/chimap/chimap.h version REGEX "define CHIMAP_VERSION_")
string(REGEX REPLACE "#define [A-Z_]+ " "" version "${version}")
string(REPLACE ";" "." version "${version}")
if(SKBUILD AND CMAKE_HOST_WIN32 AND NOT (CMAKE_TOOLCHAIN_FILE OR CMAKE_CXX_COMPILER OR DEFINED ENV{CXX}))
  string(REGEX REPLACE ".*arm64$" aarch64 processor "${SKBUILD_SOABI}")
  string(REGEX REPLACE ".*amd64$" x86_64 processor "${processor}")
  set(CHIMAP_TARGET ${processor}-windows-gnu CACHE STRING "")
  set(CMAKE_TOOLCHAIN_FILE ${CMAKE_CURRENT_SOURCE_DIR}/cmake/zig.cmake CACHE FILEPATH "")
endif()
project(chimap VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Correspondence analysis for dense and sparse tables")

option(CHIMAP_WERROR "Treat compiler warnings as errors" OFF)
option(CHIMAP_TESTS "Build the C and C++ tests" OFF)
option(CHIMAP_INSTALL "Install the library, its headers and its package files"
       ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# MSVC lacks the vector extensions, and MinGW's GCC misaligns AVX values on the stack.
if(WIN32 AND (MSVC OR NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang))
  message(FATAL_ERROR "On Windows chimap needs clang++; for pip, unset CXX and it brings its own")
elseif(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "chimap's kernels use the vector extensions of GCC and Clang; use one of them")
endif()
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(SKBUILD)  # The extension and compiled callers share one library.
  set(BUILD_SHARED_LIBS ON)
  set(CMAKE_INSTALL_LIBDIR lib)
  set(CMAKE_INSTALL_BINDIR .)  # Windows finds a DLL beside the extension.
endif()
if(WIN32 AND PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build a DLL, which hosts of any compiler can use" ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

# A host's Eigen, else the system's, else the one that the cmeel-eigen wheel carries.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE NO_CMAKE_PATH)
  if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
    unset(Eigen3_DIR CACHE)
    find_package(Eigen3 QUIET NO_MODULE PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
  endif()
  if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "Building chimap needs Eigen 3.4 or later. Install it (libeigen3-dev, "
                        "eigen3-devel or eigen), or set Eigen3_DIR to its CMake folder.")
  endif()
endif()
find_package(Threads REQUIRED)
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" CHIMAP_X86)

function(chimap_configure target)
  target_include_directories(${target} PRIVATE ${chimap_SOURCE_DIR}/cpp/include
                             ${chimap_SOURCE_DIR}/cpp/src)
  target_compile_definitions(${target} PRIVATE $<$<BOOL:${SKBUILD}>:CHIMAP_FOR_PYTHON>)
  # The first undoes a host's -ffast-math, which would drop the checks for NaN. The next two change
  # no result; they let square roots and comparisons vectorise.
  target_compile_options(${target} PRIVATE -fno-fast-math -fno-math-errno -fno-trapping-math
                         -Wall -Wextra -Wpedantic -Wconversion $<$<BOOL:${CHIMAP_WERROR}>:-Werror>
                         $<$<CONFIG:>:-O3>)
endfunction()

add_subdirectory(cpp/src)
include(cmake/library.cmake)
if(CHIMAP_INSTALL)
  include(cmake/install.cmake)
endif()
if(SKBUILD OR CHIMAP_TESTS)
  add_subdirectory(cpp/text)
endif()
if(SKBUILD)
  add_subdirectory(cpp/bindings)
endif()
if(CHIMAP_TESTS)
  enable_testing()
  add_subdirectory(cpp/tests)
endif()
