# The same tests run twice. The second program brings its own select_kernels(), so the linker leaves
# the library's out, and gets kernels with the shapes of AVX-512 in portable instructions.
add_library(test_cases OBJECT main.cpp test_ca.cpp test_resampling.cpp test_runtime.cpp)
chimap_configure(test_cases)

add_executable(test_core $<TARGET_OBJECTS:test_cases>)
add_executable(test_widest $<TARGET_OBJECTS:test_cases> widest.cpp)
chimap_configure(test_widest)
target_compile_options(test_widest PRIVATE -O1 -Wno-psabi)
foreach(program test_core test_widest)
  target_link_libraries(${program} PRIVATE chimap)
  add_test(NAME ${program} COMMAND ${program})
endforeach()

if(CHIMAP_X86 AND NOT APPLE)
  foreach(name avx2 avx512)
    add_test(NAME ${name}_shares_no_code
             COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DOBJECT=$<TARGET_OBJECTS:kernels_${name}>
                     -DTABLE=${name}_kernels -P ${CMAKE_CURRENT_SOURCE_DIR}/symbols.cmake)
  endforeach()
endif()
