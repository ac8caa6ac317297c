# The headers, the library, and files for find_package and pkg-config. All can be moved together.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/chimap)

install(DIRECTORY cpp/include/chimap TYPE INCLUDE)
install(TARGETS chimap EXPORT chimap INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT chimap NAMESPACE chimap:: FILE chimap-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(chimap-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/chimap-config.cmake ${PROJECT_BINARY_DIR}/chimap-config-version.cmake
        DESTINATION ${package_folder})

file(RELATIVE_PATH pc_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
if(NOT BUILD_SHARED_LIBS)
  string(JOIN " " pc_runtime ${runtime} ${CMAKE_THREAD_LIBS_INIT})
elseif(SKBUILD AND NOT WIN32)  # No loader looks inside a Python package.
  set(pc_runtime "-Wl,-rpath,\${libdir}")
endif()
configure_file(cmake/chimap.pc.in chimap.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/chimap.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
