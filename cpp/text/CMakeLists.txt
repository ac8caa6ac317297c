# The scanner of delimited text. The Python readers use it; it is no part of the C library.
add_library(chimap_text OBJECT block.cpp records.cpp)
chimap_configure(chimap_text)
target_include_directories(chimap_text PUBLIC ${chimap_SOURCE_DIR}/cpp)
