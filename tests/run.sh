#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
#
#   tests/run.sh [SUITE...]
#
# By default: unit cli analysis manual install slurm. `all` adds calibration and long.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/../jobs/setup.sh"

quick=(unit cli analysis manual install slurm)
all=("${quick[@]}" calibration long)
(($#)) || set -- "${quick[@]}"
[[ $* != all ]] || set -- "${all[@]}"
for suite; do
  if [[ ! $suite =~ ^($(IFS='|' && echo "${all[*]}"))$ ]]; then
    echo "Usage: tests/run.sh [all | SUITE...], with the suites: ${all[*]}" >&2
    exit 2
  fi
done

# The C++ tests that compare error bars with the scatter of many runs.
calibrations='*Slow*Pulls.*:*Slow*Errors.*:*SlowRealChains.*:*SlowCovariances.*'
# Those that run long chains on many lattices, or beside other engines and the laws of large sizes.
long_chains='*SlowAgainst*:*SlowMetropolis.*:*SlowReferences.*:*SlowLo*:*SlowTwoPointFunction.*'
long_chains+=':*SlowDefaults.*:*SlowAnyLattice.*:*SlowRandomCells.*:*SlowSlopes.*:*SlowTriangles.*'
logs=$build/test-logs
# The tests find the program as a user's script does. Without its bytecode, Python would compile
# SciPy and Matplotlib at each of its many starts.
unset LOOPWORM PYTHONDONTWRITEBYTECODE

# gtests FILTER FOLDER. CTest keeps its logs in the folder, so two at once need two folders.
gtests() {
  GTEST_FILTER=$1 ctest --test-dir "$2" --parallel "$cores" --output-on-failure --no-tests=error
}

pytests() { "$build/venv/bin/python" -m pytest -q -ra -p no:cacheprovider "$@"; }

run_suite() {
  local status=0 spread=(--numprocesses "$((cores < 8 ? cores : 8))" --dist)
  case $1 in
    unit) gtests "-$calibrations:$long_chains" "$build" ;;
    cli) pytests "${spread[@]}" worksteal -m 'not long' tests/cli ;;
    analysis)
      # The largest suite would end last and alone, without one more process than the others.
      spread[1]=$((spread[1] + 1))
      pytests "${spread[@]}" worksteal -m 'not calibration and not long' analysis/tests
      ;;
    manual) pytests -m 'not long' tests/manual ;;
    install) pytests -m 'not long' tests/install ;;
    slurm) pytests -m 'not long' tests/slurm ;;
    calibration)
      gtests "$calibrations" "$build/tests" || status=1
      # By file, since the refits that a file's tests share take a minute.
      pytests "${spread[@]}" loadfile -m calibration analysis/tests && return "$status"
      ;;
    long)
      # CTest needs a folder of its own, with the list of tests.
      mkdir -p "$logs/long" && echo "subdirs(\"$build/tests\")" >"$logs/long/CTestTestfile.cmake"
      gtests "$long_chains" "$logs/long" || status=1
      pytests "${spread[@]}" loadfile -m long tests/manual tests/install || status=1
      pytests -m long tests/cli || status=1
      pytests -m long tests/slurm || status=1
      pytests "${spread[@]}" worksteal -m long analysis/tests && return "$status"
      ;;
  esac
}

# Each task is a process group, which hears Ctrl-C's signal and so stops its daemons.
declare -A running=()
start() {
  local name=$1
  shift
  set -m
  "$@" </dev/null >"$logs/$name.log" 2>&1 &
  set +m
  running[$!]=$name
}
stop() {
  for group in "${!running[@]}"; do kill -INT -- "-$group" 2>/dev/null || true; done
  wait
}
trap stop EXIT

install_packages test
mkdir -p "$logs"
cd "$root"
start pip install_python test
say "Building in $build"
configure "$build" -DBUILD_TESTING=ON
compile "$build" loopworm_program
if ! wait "${!running[@]}"; then
  cat "$logs/pip.log" >&2
  exit 1
fi
running=()

# All suites run at once, since several mostly wait. Those that do start while the rest is compiled.
after_the_build=()
for suite; do
  case $suite in
    cli | slurm) start "$suite" run_suite "$suite" ;;
    *) after_the_build+=("$suite") ;;
  esac
done
compile "$build" all
for suite in "${after_the_build[@]}"; do start "$suite" run_suite "$suite"; done

say "Running: $*. Each writes to $logs/ as it goes."
failed=()
while ((${#running[@]})); do
  sleep 0.5
  for group in "${!running[@]}"; do
    ! kill -0 "$group" 2>/dev/null || continue
    suite=${running[$group]}
    wait "$group" || failed+=("$suite")
    unset "running[$group]"
    say "Tests: $suite, ended after $SECONDS s"
    cat "$logs/$suite.log"
  done
done

if ((${#failed[@]})); then
  say "Failed: ${failed[*]}"
  exit 1
fi
say "No test failed in: $*"
