# The tests reach inside, whatever kind of library is built.
add_library(chimap_archive STATIC ${CHIMAP_OBJECTS})
set_target_properties(chimap_archive PROPERTIES LINKER_LANGUAGE CXX)
target_link_libraries(chimap_archive INTERFACE Threads::Threads)

# The same tests run twice. The second program brings its own select_kernels(), so the linker leaves
# the library's out, and gets kernels with the shapes of AVX-512 in portable instructions.
add_library(test_cases OBJECT main.cpp test_ca.cpp test_canonical.cpp test_eigen.cpp
            test_freeman_tukey.cpp test_kernels.cpp test_resampling.cpp test_runtime.cpp
            test_text.cpp $<$<NOT:$<PLATFORM_ID:Windows>>:test_cgroups.cpp>)
chimap_configure(test_cases)
target_link_libraries(test_cases PRIVATE chimap_text)

add_executable(test_core $<TARGET_OBJECTS:test_cases>)
add_executable(test_widest $<TARGET_OBJECTS:test_cases> widest.cpp)
chimap_configure(test_widest)
target_compile_options(test_widest PRIVATE -O1 -Wno-psabi)
target_link_libraries(test_core PRIVATE chimap_text chimap_archive)
target_link_libraries(test_widest PRIVATE chimap_text chimap_archive)

# These two use only what a host can.
add_executable(test_abi test_abi.c)
add_executable(test_wrapper main.cpp test_wrapper.cpp)
target_link_libraries(test_abi PRIVATE chimap::chimap)
target_link_libraries(test_wrapper PRIVATE chimap::chimap Eigen3::Eigen Threads::Threads)
set(strict -Wall -Wextra -Wpedantic -Wconversion $<$<BOOL:${CHIMAP_WERROR}>:-Werror>)
target_compile_options(test_abi PRIVATE ${strict})
# It then compiles sooner; but Zig would turn its sanitizer on.
target_compile_options(test_wrapper PRIVATE ${strict} $<$<NOT:$<BOOL:${CHIMAP_ZIG}>>:-O0>)
set(programs test_core test_widest test_abi test_wrapper)

if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SIZEOF_VOID_P EQUAL 8)
  add_executable(test_allocation test_allocation.c failing_allocator.cpp)
  chimap_configure(test_allocation)
  target_link_libraries(test_allocation PRIVATE chimap_archive)
  target_link_options(test_allocation PRIVATE LINKER:--wrap=malloc,--wrap=_Znwm)
  list(APPEND programs test_allocation)
endif()

foreach(program ${programs})
  add_test(NAME ${program} COMMAND ${program})
endforeach()
# It prints nothing when it passes, so any output is the library's.
set_tests_properties(test_abi PROPERTIES FAIL_REGULAR_EXPRESSION ".")

# Under an emulator too, the building machine's processor runs it.
if(CHIMAP_X86 AND EXISTS /proc/cpuinfo)
  file(STRINGS /proc/cpuinfo has_avx2 REGEX "^flags.* fma .* avx2" LIMIT_COUNT 1)
  add_executable(instruction_set instruction_set.c)
  target_link_libraries(instruction_set PRIVATE chimap::chimap)
  add_test(NAME vector_kernels_are_used COMMAND instruction_set)
  set_tests_properties(vector_kernels_are_used PROPERTIES
                       PASS_REGULAR_EXPRESSION $<IF:$<BOOL:${has_avx2}>,avx2,baseline>)
endif()

if(CHIMAP_INSTALL AND NOT SKBUILD AND NOT CMAKE_CROSSCOMPILING AND NOT WIN32)
  add_test(NAME install COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR}
                                --prefix ${CMAKE_CURRENT_BINARY_DIR}/prefix)
  set_tests_properties(install PROPERTIES FIXTURES_SETUP installed)
  foreach(program sites gradient)
    add_test(NAME example_${program}
             COMMAND ${CMAKE_CTEST_COMMAND} --build-and-test ${PROJECT_SOURCE_DIR}/examples/embed
                     ${program} --build-generator ${CMAKE_GENERATOR} --build-target ${program}
                     --build-options -DCMAKE_PREFIX_PATH=${CMAKE_CURRENT_BINARY_DIR}/prefix
                     -DCMAKE_C_COMPILER=${CMAKE_C_COMPILER} "-DCMAKE_C_FLAGS=${CMAKE_C_FLAGS}"
                     -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}
                     "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS}" --test-command ${program})
    set_tests_properties(example_${program} PROPERTIES FIXTURES_REQUIRED installed)
  endforeach()
endif()

if(CHIMAP_X86 AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  foreach(name avx2 avx512)
    add_test(NAME ${name}_shares_no_code
             COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} -DOBJECT=$<TARGET_OBJECTS:chimap_${name}>
                     -DTABLE=${name}_kernels -P ${CMAKE_CURRENT_SOURCE_DIR}/symbols.cmake)
  endforeach()
  add_test(NAME baseline_has_no_avx
           COMMAND ${CMAKE_COMMAND} -DOBJDUMP=${CMAKE_OBJDUMP} "-DOBJECTS=${CHIMAP_OBJECTS}"
                   -DWIDE=$<TARGET_OBJECTS:chimap_avx2> -P ${CMAKE_CURRENT_SOURCE_DIR}/baseline.cmake)
endif()
