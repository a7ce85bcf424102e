# Everything needed to build, test and analyse; docs/install.md gives the commands.
# The names follow Spack's recipes, but this environment has not been concretized.
spack:
  specs:
    # Build and run. Declare the site's SLURM first: spack external find --not-buildable slurm
    - "cmake@3.21:"
    - ninja
    - git
    - pkgconf
    # Open MPI 4.1 serves too, but needs +legacylaunchers to have an mpirun.
    - "openmpi@5: schedulers=slurm"
    - hdf5@1.14 +mpi +hl
    - "boost@1.74: +program_options"
    - spdlog
    - tomlplusplus
    - nlohmann-json
    - random123
    - highway
    - "xxhash@0.8:"
    # Test. RapidCheck is optional, and pip adds the rest of analysis[test].
    - googletest +gmock
    - benchmark
    - ccache
    - py-pip
    - py-pytest
    - py-pytest-xdist
    - py-pandas
    # Analyse.
    - "python@3.11:"
    - py-numpy
    - py-scipy
    - py-threadpoolctl
    - py-matplotlib
    - py-h5py
    - py-ase
  concretizer:
    unify: true
  view: true
