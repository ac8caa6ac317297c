include("${CMAKE_CURRENT_LIST_DIR}/chimap-targets.cmake")

# A project in C alone could not honour this.
if(CMAKE_CXX_COMPILER_LOADED)
  set_property(TARGET chimap::chimap PROPERTY INTERFACE_COMPILE_FEATURES cxx_std_17)
endif()
