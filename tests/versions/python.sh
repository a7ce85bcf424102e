#!/usr/bin/env bash
# Runs the Python package's tests with other libraries than the newest.
#
#   tests/versions/python.sh [oldest|mixed] [OPTIONS OF pytest]      (default: both)
#
# oldest   The oldest Python and libraries that analysis/pyproject.toml allows.
# mixed    Matplotlib 3.10 and the oldest threadpoolctl, beside the newest NumPy and SciPy.
set -euo pipefail
here=$(dirname "$(readlink -f "$0")")
# shellcheck source=jobs/setup.sh
source "$here/../../jobs/setup.sh"
# shellcheck source=tests/versions/conda.sh
source "$here/conda.sh"

sets=(oldest mixed)
case ${1:-} in
  oldest | mixed) sets=("$1") && shift ;;
  -h | --help | [!-]*) sed -n '2,7s/^# \?//p' "$0" && exit 2 ;;
esac

pyproject=$root/analysis/pyproject.toml
least_python=$(sed -n 's/^requires-python = ">=\(.*\)"/\1/p' "$pyproject")
mapfile -t oldest < <(sed -n '/^dependencies/,/]/p' "$pyproject" | grep -o '[a-z0-9_-]*>=[0-9.]*' |
  sed 's/>=/==/')

# make_environment DIRECTORY PYTHON REQUIREMENT...
make_environment() {
  [[ -x $1/bin/pip ]] || "$2" -m venv "$1"
  "$1/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile --prefer-binary \
    --editable "$root/analysis[test]" pytest-xdist "${@:3}" >&2
}

unset LOOPWORM PYTHONDONTWRITEBYTECODE
install_packages test
build_program
versions=$build/versions
mkdir -p "$versions"
# The package finds the program beside its environment.
ln -sf "$build/loopworm" "$versions/loopworm"

failed=()
for set in "${sets[@]}"; do
  say "Libraries: $set"
  if [[ $set == oldest ]]; then
    python=python$least_python
    if ! "$python" -c '' 2>/dev/null; then
      conda_environment "$versions/$python" "python=$least_python"
      python=$versions/$python/bin/python
    fi
    # A later matplotlib-inline fails on Matplotlib 3.6. The others are the last of the tests' tools
    # that accept these libraries; pip's own search for them ends in compiling an older NumPy.
    make_environment "$versions/$set" "$python" "${oldest[@]}" 'matplotlib-inline<0.2' \
      gvar==13.1 lsqfit==13.2.4 vegas==6.2 pyerrors==2.5.0 numdifftools==0.9.42
  else
    make_environment "$versions/$set" python3 'matplotlib==3.10.*' 'numpy>=2' \
      "$(printf '%s\n' "${oldest[@]}" | grep threadpoolctl)"
  fi
  "$versions/$set/bin/python" -m pip freeze | grep -E '^(ase|h5py|matplotlib|numpy|scipy|threadpoolctl)='
  "$versions/$set/bin/python" -m pytest -q -ra -p no:cacheprovider --numprocesses "$cores" \
    --dist loadfile -m 'not calibration' "$root/analysis/tests" "$@" || failed+=("$set")
done

if ((${#failed[@]})); then
  say "Failed: ${failed[*]}"
  exit 1
fi
say "No test failed with: ${sets[*]}"
