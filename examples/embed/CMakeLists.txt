cmake_minimum_required(VERSION 3.21)
project(embed_chimap LANGUAGES C CXX)
find_package(chimap 0.1 REQUIRED)

add_executable(sites sites.c)
target_link_libraries(sites PRIVATE chimap::chimap)

add_executable(gradient gradient.cpp)
target_link_libraries(gradient PRIVATE chimap::chimap)
