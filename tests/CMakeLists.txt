find_package(GTest REQUIRED)

# One program for each layer's folder.
foreach(layer lattice random stats chain campaign store merge run)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  if(sources)
    add_executable(${layer}_tests ${sources})
    target_include_directories(${layer}_tests PRIVATE .)
    target_compile_definitions(${layer}_tests
                               PRIVATE LOOPWORM_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
    target_link_libraries(${layer}_tests PRIVATE loopworm_internal GTest::gmock GTest::gtest_main)
    add_test(NAME ${layer} COMMAND ${layer}_tests)
  endif()
endforeach()
