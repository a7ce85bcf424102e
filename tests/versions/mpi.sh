#!/usr/bin/env bash
# Builds the program with conda-forge's Open MPI 5 and newest parallel HDF5, and runs the tests of
# the command line on it. The compiler and the other libraries are the system's.
#
#   tests/versions/mpi.sh [OPTIONS OF pytest]
#
# LOOPWORM_OPENMPI and LOOPWORM_HDF5 choose other versions, such as 5.0.5 and 1.14.
set -euo pipefail
here=$(dirname "$(readlink -f "$0")")
# shellcheck source=jobs/setup.sh
source "$here/../../jobs/setup.sh"
# shellcheck source=tests/versions/conda.sh
source "$here/conda.sh"

case ${1:-} in
  -h | --help | [!-]*) sed -n '2,7s/^# \?//p' "$0" && exit 2 ;;
esac

openmpi=${LOOPWORM_OPENMPI:-5} hdf5=${LOOPWORM_HDF5:-2}
name=openmpi-$openmpi-hdf5-$hdf5
libraries=$build/versions/$name tree=$build/$name

install_packages test
install_python test
conda_environment "$libraries" "openmpi=$openmpi" "hdf5=$hdf5.*=mpi_openmpi*"

# As a site's modules would. The wrappers would otherwise look for conda's own compilers.
export PATH=$libraries/bin:$PATH OMPI_CC=${CC:-cc} OMPI_CXX=${CXX:-c++}
say "Building in $tree"
configure "$tree" -DMPI_HOME="$libraries" -DHDF5_ROOT="$libraries"
compile "$tree" loopworm_program

# A program that had found the system's libraries would pass, and show nothing.
for library in libmpi libhdf5; do
  if ! ldd "$tree/loopworm" | grep -F "$library.so" | grep -F "/$name/lib/"; then
    say "$tree/loopworm does not use the $library in $libraries"
    exit 1
  fi
done
mpirun --version
h5dump --version
LOOPWORM=$tree/loopworm "$build/venv/bin/python" -m pytest -q -ra -p no:cacheprovider \
  --numprocesses "$cores" --dist loadfile "$root/tests/cli" "$@"
