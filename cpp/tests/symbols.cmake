# A build of the kernels may define one global symbol, its table. The linker could pick any other
# for the baseline path, and would run a static initialiser on every processor.
execute_process(COMMAND ${NM} --defined-only ${OBJECT} OUTPUT_VARIABLE symbols
                COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL " [A-Zuvw] [^\n]+|_GLOBAL__sub_I[^\n]*" shared "${symbols}")
list(FILTER shared EXCLUDE REGEX "g(xx|cc)_personality|odr_asan")
if(NOT shared MATCHES "^ [DR] [^;]*${TABLE}E$")
  message(FATAL_ERROR "expected only ${TABLE}, got: ${shared}")
endif()
