# A toolchain of the Clang in Python's ziglang package, which brings the headers and the libraries of
# Windows and macOS with it. CHIMAP_TARGET is a triple such as x86_64-windows-gnu or aarch64-macos.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CHIMAP_TARGET CHIMAP_ZIG)
if(NOT CHIMAP_ZIG)
  if(NOT Python_EXECUTABLE)
    find_program(Python_EXECUTABLE NAMES python python3)
  endif()
  execute_process(COMMAND ${Python_EXECUTABLE} -X utf8 -c "import ziglang; print(ziglang.__path__[0])"
                  OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET ENCODING UTF8)
  find_program(CHIMAP_ZIG zig PATHS "${folder}" NO_DEFAULT_PATH)
  if(NOT CHIMAP_ZIG)
    message(FATAL_ERROR "Building chimap here needs Clang; run: pip install ziglang")
  endif()
endif()

string(REGEX MATCH "^[^-]+" processor ${CHIMAP_TARGET})
if(CHIMAP_TARGET MATCHES macos)
  set(CMAKE_SYSTEM_NAME Darwin)
  set(CMAKE_SYSTEM_PROCESSOR ${processor})
  set(CMAKE_INSTALL_NAME_TOOL ${CHIMAP_ZIG})  # CMake insists on one; only installing would run it.
elseif(NOT CMAKE_HOST_WIN32)
  set(CMAKE_SYSTEM_NAME Windows)
  set(CMAKE_SYSTEM_PROCESSOR ${processor})
endif()

# Without a target it would use every instruction of the building machine.
set(CMAKE_C_COMPILER ${CHIMAP_ZIG} cc -target ${CHIMAP_TARGET})
set(CMAKE_CXX_COMPILER ${CHIMAP_ZIG} c++ -target ${CHIMAP_TARGET})
set(CMAKE_RC_COMPILER ${CHIMAP_ZIG})
set(CMAKE_AR ${CHIMAP_ZIG} CACHE FILEPATH "")
set(CMAKE_USER_MAKE_RULES_OVERRIDE ${CMAKE_CURRENT_LIST_DIR}/zig-rules.cmake)
# It builds libc++ anew for each level of optimisation and debugging, CMake's own checks included.
set(CMAKE_C_FLAGS_INIT "-O2 -g0 -s -Wno-unused-command-line-argument")
set(CMAKE_CXX_FLAGS_INIT ${CMAKE_C_FLAGS_INIT})
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
