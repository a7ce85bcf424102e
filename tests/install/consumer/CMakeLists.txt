cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(LOOPWORM_URL)
  include(FetchContent)
  FetchContent_Declare(loopworm GIT_REPOSITORY ${LOOPWORM_URL} GIT_TAG main)
  FetchContent_MakeAvailable(loopworm)
else()
  find_package(loopworm 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE loopworm::loopworm)
