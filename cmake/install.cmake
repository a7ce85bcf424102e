# What `cmake --install` and CPack deliver: the programs, the Python package, the library with its
# CMake package, the job scripts with the example campaigns, and the manual.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS loopworm_program)
include(cmake/install_python.cmake)

set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/loopworm)
install(TARGETS loopworm loopworm_dependencies EXPORT loopwormTargets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/loopworm TYPE INCLUDE)
install(EXPORT loopwormTargets NAMESPACE loopworm:: DESTINATION ${package_directory})
write_basic_package_version_file(loopwormConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/loopwormConfig.cmake ${PROJECT_BINARY_DIR}/loopwormConfigVersion.cmake
        DESTINATION ${package_directory})

set(jobs_directory ${CMAKE_INSTALL_DATADIR}/loopworm/jobs)
install(PROGRAMS jobs/submit-array.sh jobs/run.sbatch jobs/merge.sbatch jobs/study.sbatch
        DESTINATION ${jobs_directory})
install(DIRECTORY jobs/ DESTINATION ${jobs_directory} FILES_MATCHING PATTERN *.toml
        PATTERN *.store EXCLUDE PATTERN *.results EXCLUDE)
install(FILES LICENSE CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_CONTACT "The loopworm maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
if(DPKG_SHLIBDEPS)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Runs campaigns of Markov chains under MPI and SLURM, keeps their bins in HDF5,
merges them into observables with error bars, and fits their finite-size scaling.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(launcher_package openmpi-bin)
if(MPI_CXX_LIBRARIES MATCHES mpich)
  set(launcher_package mpich)
endif()
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS ${launcher_package} ${python_debian_depends})
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/use_debian_python.cmake)
# Needed only by find_package(loopworm).
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "libhdf5-openmpi-dev, libhwy-dev, libspdlog-dev, libtomlplusplus-dev, libxxhash-dev")
include(CPack)
