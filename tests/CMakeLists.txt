find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
find_package(rapidcheck QUIET)
if(NOT rapidcheck_FOUND)
  message(STATUS "RapidCheck was not found: the tests in *_properties.cpp are left out")
endif()

set(LOOPWORM_PROPERTY_CASES 100 CACHE STRING "Cases that RapidCheck tries for each property")

# The chains' long program runs in shards, which `ctest -j` spreads over the cores.
function(add_shards layer)
  set(shards 1)
  if(layer STREQUAL chain)
    set(shards 6)
  endif()
  foreach(number RANGE 1 ${shards})
    math(EXPR index "${number} - 1")
    set(environment GTEST_TOTAL_SHARDS=${shards} GTEST_SHARD_INDEX=${index}
                    "RC_PARAMS=seed=2012 max_success=${LOOPWORM_PROPERTY_CASES}")
    add_test(NAME ${layer}.${number} COMMAND ${layer}_tests --gtest_brief=1)
    set_tests_properties(${layer}.${number} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900)
  endforeach()
endfunction()

# One program for each layer's folder.
add_custom_target(unit_tests)
foreach(layer lattice random stats chain campaign store merge run)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(NOT rapidcheck_FOUND)
    list(FILTER sources EXCLUDE REGEX "_properties\\.cpp$")
  endif()
  if(sources)
    add_executable(${layer}_tests ${sources})
    target_include_directories(${layer}_tests PRIVATE .)
    target_compile_definitions(${layer}_tests
                               PRIVATE LOOPWORM_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
    target_link_libraries(${layer}_tests PRIVATE loopworm_internal GTest::gmock GTest::gtest_main
                                                 $<TARGET_NAME_IF_EXISTS:rapidcheck>)
    # The library does the work in these; optimising their own code would cost more than it saves.
    if(layer MATCHES "^(campaign|store|run)$")
      target_compile_options(${layer}_tests PRIVATE -O0)
    elseif(layer MATCHES "^(stats|merge)$")
      target_compile_options(${layer}_tests PRIVATE $<$<CONFIG:Release>:-O1>)
    endif()
    # The tests spend their time in the library, so optimising them further only slows the build.
    target_compile_options(${layer}_tests PRIVATE $<$<CONFIG:Release>:-O1>)
    loopworm_unite_by_folder(${layer}_tests ${sources})
    add_dependencies(unit_tests ${layer}_tests)
    add_shards(${layer})
  endif()
endforeach()

# bench/NAME.cpp becomes the program NAME, with Google Benchmark's main() unless it has its own.
file(GLOB benchmark_sources CONFIGURE_DEPENDS bench/*.cpp)
foreach(source IN LISTS benchmark_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY bench)
  target_include_directories(${name} PRIVATE .)
  target_compile_definitions(${name} PRIVATE LOOPWORM_PROGRAM="${PROJECT_BINARY_DIR}/loopworm")
  target_link_libraries(${name} PRIVATE loopworm_internal benchmark::benchmark_main)
endforeach()
