cmake_minimum_required(VERSION 3.21)
project(
  loopworm
  VERSION 0.3.0
  DESCRIPTION "Worm Monte Carlo for O(n) loop and spin models"
  LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
include(cmake/unity.cmake)

# Fused multiply-adds round differently, and one campaign may span unlike nodes.
set(LOOPWORM_COMPILE_OPTIONS -Wall -Wextra -Wshadow -ffp-contract=off)

set(version_source ${PROJECT_BINARY_DIR}/version.cpp)
add_custom_target(
  loopworm_version
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/cmake/write_version.cmake
  BYPRODUCTS ${version_source}
  COMMENT "Checking the commit"
  VERBATIM)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
add_library(loopworm STATIC ${library_sources} ${version_source})
add_library(loopworm::loopworm ALIAS loopworm)
add_dependencies(loopworm loopworm_version)
target_compile_features(loopworm PUBLIC cxx_std_20)
target_compile_options(loopworm PRIVATE ${LOOPWORM_COMPILE_OPTIONS})
target_include_directories(
  loopworm
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  PRIVATE src)
target_link_libraries(loopworm PRIVATE loopworm_dependencies)
loopworm_unite_by_folder(loopworm ${library_sources})

# A project that fetches this one gets the library alone.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

# What the program, the tests and the benchmarks need to use the headers in src/.
add_library(loopworm_internal INTERFACE)
target_compile_options(loopworm_internal INTERFACE ${LOOPWORM_COMPILE_OPTIONS})
target_include_directories(loopworm_internal INTERFACE src)
target_link_libraries(loopworm_internal INTERFACE loopworm loopworm_dependencies)

file(GLOB program_sources CONFIGURE_DEPENDS apps/*.cpp)
add_executable(loopworm_program ${program_sources})
# The installed program must find the libraries of a module or of Spack on a compute node too.
set_target_properties(loopworm_program PROPERTIES OUTPUT_NAME loopworm
                                                  INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(loopworm_program PRIVATE loopworm_internal Boost::program_options)
loopworm_unite_by_folder(loopworm_program ${program_sources})

include(cmake/install.cmake)

option(BUILD_TESTING "Build the tests and benchmarks" ON)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
