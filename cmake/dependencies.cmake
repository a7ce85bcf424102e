set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

set(HDF5_PREFER_PARALLEL ON)
# Unless QUIET, FindHDF5 gives up where the build directory's path has a space, which h5pcc splits.
find_package(HDF5 1.10.7 QUIET COMPONENTS C)
if(NOT HDF5_FOUND OR NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "loopworm needs HDF5 1.10.7 or later, built with MPI (Debian: "
                      "libhdf5-openmpi-dev). Set HDF5_ROOT if it is in an unusual place.")
endif()

find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(spdlog REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(hwy REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)

# Header-only libraries are no concern of those who link the installed library. The others are
# found again by loopwormConfig.cmake.
add_library(loopworm_dependencies INTERFACE)
target_include_directories(loopworm_dependencies SYSTEM
                           INTERFACE "$<BUILD_INTERFACE:${RANDOM123_INCLUDE_DIR};${XXHASH_INCLUDE_DIR}>")
target_link_libraries(
  loopworm_dependencies
  INTERFACE MPI::MPI_CXX hdf5::hdf5 spdlog::spdlog tomlplusplus::tomlplusplus hwy::hwy
            ${XXHASH_LIBRARY} "$<BUILD_INTERFACE:nlohmann_json::nlohmann_json>"
            "$<BUILD_INTERFACE:Boost::headers>")
