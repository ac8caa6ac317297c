# Outside the kernels that are chosen at run time, no instruction may need AVX.
list(FILTER OBJECTS EXCLUDE REGEX "[.][gp]ch$")  # The precompiled header.
list(FILTER OBJECTS EXCLUDE REGEX "chimap_avx")
foreach(object ${OBJECTS} ${WIDE})
  execute_process(COMMAND ${OBJDUMP} -d --no-show-raw-insn ${object} OUTPUT_VARIABLE code
                  COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX MATCH ":[ \t]+v[a-z0-9]+[ \t][^\n]*%[xyz]mm[^\n]*" found "${code}")
  if(object STREQUAL WIDE AND NOT found)
    message(FATAL_ERROR "the pattern does not even find the instructions of the AVX2 kernels")
  elseif(found AND NOT object STREQUAL WIDE)
    message(FATAL_ERROR "${object} has an AVX instruction${found}")
  endif()
endforeach()
