set(MPI_CXX_SKIP_MPICXX ON)
# HDF5's own CMake package links to MPI::MPI_C.
find_package(MPI REQUIRED COMPONENTS C CXX)

set(HDF5_PREFER_PARALLEL ON)
# Unless QUIET, FindHDF5 gives up where the build directory's path has a space, which h5pcc splits.
# No version is asked for, since HDF5's own package accepts only its own minor version. And what
# FindHDF5 says of MPI depends on the releases of both, so the header is read instead.
find_package(HDF5 QUIET COMPONENTS C)
find_file(hdf5_settings_file NAMES H5pubconf-64.h H5pubconf.h NO_CACHE
          HINTS ${HDF5_INCLUDE_DIRS} ${HDF5_C_INCLUDE_DIRS} ${HDF5_C_INCLUDE_DIR})
set(hdf5_problem "None was found")
if(HDF5_FOUND AND hdf5_settings_file)
  file(READ ${hdf5_settings_file} hdf5_settings)
  string(REGEX MATCH "define H5_VERSION \"([0-9.]+)" _ "${hdf5_settings}")
  if(CMAKE_MATCH_1 VERSION_LESS 1.10.7)
    set(hdf5_problem "${hdf5_settings_file} is of version ${CMAKE_MATCH_1}")
  elseif(NOT hdf5_settings MATCHES "define H5_HAVE_PARALLEL 1")
    set(hdf5_problem "${hdf5_settings_file} is of a build without MPI")
  else()
    set(hdf5_problem "")
  endif()
endif()
if(hdf5_problem)
  message(FATAL_ERROR "loopworm needs HDF5 1.10.7 or later, built with MPI (Debian: "
                      "libhdf5-openmpi-dev). ${hdf5_problem}. Set HDF5_ROOT to the right one, in a "
                      "new build directory.")
endif()

find_package(Threads REQUIRED)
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
  INTERFACE MPI::MPI_CXX Threads::Threads hdf5::hdf5 spdlog::spdlog tomlplusplus::tomlplusplus hwy::hwy
            ${XXHASH_LIBRARY} "$<BUILD_INTERFACE:nlohmann_json::nlohmann_json>"
            "$<BUILD_INTERFACE:Boost::headers>")
