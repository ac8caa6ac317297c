// chimap: correspondence analysis, as a C++17 library. docs/embedding.md is the manual.
//
// These headers only wrap the C ABI, so no C++ type crosses into the library, and a host may be
// built with any compiler flags, standard library or Eigen.
#pragma once

#if __cplusplus < 201703L && !(defined(_MSVC_LANG) && _MSVC_LANG >= 201703L)
#error "chimap.hpp needs C++17; chimap.h needs only C99"
#endif

#include "chimap/analyses.hpp"
