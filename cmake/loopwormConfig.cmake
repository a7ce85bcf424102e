# Read by find_package(loopworm). The library is static, so its own libraries are needed to link.
include(CMakeFindDependencyMacro)

# FindHDF5 tries its compiler wrapper on a C program.
enable_language(C)
set(MPI_CXX_SKIP_MPICXX ON)
set(HDF5_PREFER_PARALLEL ON)
find_dependency(MPI COMPONENTS C CXX)
find_dependency(Threads)
find_dependency(HDF5 QUIET COMPONENTS C) # QUIET copes with a space in the build directory.
find_dependency(spdlog)
find_dependency(tomlplusplus)
find_dependency(hwy)

include("${CMAKE_CURRENT_LIST_DIR}/loopwormTargets.cmake")
