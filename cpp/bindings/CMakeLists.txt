find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS arrays.cpp canonical.cpp chunks.cpp gil.cpp gradients.cpp
                    host.cpp inference.cpp interpret.cpp mixed.cpp module.cpp ordination.cpp
                    records.cpp surveys.cpp text.cpp)
chimap_configure(_core)
# pybind11 is then compiled only once.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(_core PRIVATE chimap chimap_text)
if(APPLE)
  set_target_properties(_core PROPERTIES INSTALL_RPATH @loader_path/lib)
else()
  set_target_properties(_core PROPERTIES INSTALL_RPATH $ORIGIN/lib)
endif()
install(TARGETS _core DESTINATION .)
