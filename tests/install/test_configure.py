"""An unfit HDF5 in a CMake package of its own. tests/versions/mpi.sh builds with a fit one."""

import re
import subprocess

import pytest

from launcher import REPOSITORY

PROJECT = f"""
cmake_minimum_required(VERSION 3.21)
project(probe C CXX)
include([[{REPOSITORY}/cmake/dependencies.cmake]])
"""

# Like HDF5's own, it accepts a request for its own minor version alone.
VERSION_FILE = """
set(PACKAGE_VERSION {version})
if(PACKAGE_VERSION MATCHES "^${{PACKAGE_FIND_VERSION_MAJOR}}[.]${{PACKAGE_FIND_VERSION_MINOR}}[.]")
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
"""

CONFIG_FILE = """
set(HDF5_ENABLE_PARALLEL {parallel})
set(HDF5_INCLUDE_DIR [[{root}/include]])
add_library(hdf5-shared SHARED IMPORTED)
set_target_properties(hdf5-shared PROPERTIES IMPORTED_CONFIGURATIONS RELEASE
                      IMPORTED_LOCATION_RELEASE [[{root}/libhdf5.so]])
"""


def configure_with_hdf5(directory, version, parallel):
    root = directory / "hdf5"
    (root / "include").mkdir(parents=True)
    (root / "libhdf5.so").touch()
    (root / "include" / "hdf5.h").touch()
    (root / "include" / "H5pubconf.h").write_text(
        ("#define H5_HAVE_PARALLEL 1\n" if parallel else "/* #undef H5_HAVE_PARALLEL */\n")
        + f'#define H5_HAVE_PARALLEL_FILTERED_WRITES 1\n#define H5_VERSION "{version}"\n'
    )
    (root / "hdf5-config-version.cmake").write_text(VERSION_FILE.format(version=version))
    (root / "hdf5-config.cmake").write_text(CONFIG_FILE.format(root=root, parallel=parallel))
    (directory / "CMakeLists.txt").write_text(PROJECT)
    command = ["cmake", "-S", directory, "-B", directory / "build", f"-DHDF5_ROOT={root}"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("version", "parallel", "cause"), [("1.14.3", False, "without MPI"), ("1.10.5", True, "1.10.5")]
)
def test_an_unfit_hdf5_is_refused_with_the_cause(tmp_path, version, parallel, cause):
    result = configure_with_hdf5(tmp_path, version, parallel)
    assert result.returncode != 0
    assert cause in re.sub(r"\s+", " ", result.stderr)
