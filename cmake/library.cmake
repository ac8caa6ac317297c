# The library that callers link: static, or shared with only chimap's own symbols.
add_library(chimap ${CHIMAP_OBJECTS})
add_library(chimap::chimap ALIAS chimap)
set_target_properties(chimap PROPERTIES LINKER_LANGUAGE CXX)
target_include_directories(chimap INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>)

# What a C program must add to a static library, as its own compiler does not.
set(runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(REMOVE_ITEM runtime ${CMAKE_C_IMPLICIT_LINK_LIBRARIES})
list(REMOVE_DUPLICATES runtime)
list(TRANSFORM runtime PREPEND -l REGEX "^[^-/]")

if(BUILD_SHARED_LIBS)
  target_link_libraries(chimap PRIVATE Threads::Threads)
  if(NOT SKBUILD)  # A wheel cannot hold the links that a versioned name needs.
    set_target_properties(chimap PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)
  endif()
  # Hidden visibility alone would still export the standard library's templates.
  if(APPLE)
    target_link_options(chimap PRIVATE
                        "LINKER:-exported_symbols_list,${CMAKE_CURRENT_LIST_DIR}/exports.txt")
  elseif(WIN32)
    target_compile_definitions(chimap_core PRIVATE CHIMAP_BUILDS_DLL)
    # The names that MSVC expects, and MinGW accepts.
    set_target_properties(chimap PROPERTIES PREFIX "" IMPORT_PREFIX "" IMPORT_SUFFIX .lib)
  else()
    target_link_options(chimap PRIVATE LINKER:-Bsymbolic-functions
                        "LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map")
  endif()
else()
  target_link_libraries(chimap INTERFACE ${runtime} ${CMAKE_THREAD_LIBS_INIT})
  # A host that is itself a shared library does not pass these symbols on.
  target_compile_definitions(chimap_core PRIVATE CHIMAP_API=)
endif()
