#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
#
#   tests/run.sh [SUITE...]      suites: unit cli analysis install slurm (default: all)
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/../jobs/setup.sh"

(($#)) || set -- unit cli analysis install slurm
for suite; do
  if [[ ! $suite =~ ^(unit|cli|analysis|install|slurm)$ ]]; then
    echo "Usage: tests/run.sh [unit] [cli] [analysis] [install] [slurm]" >&2
    exit 2
  fi
done

install_packages test
say "Building in $build"
configure "$build" -DBUILD_TESTING=ON
compile "$build" all
install_python test

cd "$root"
export LOOPWORM=$build/loopworm PATH=$build/venv/bin:$PATH OPENBLAS_NUM_THREADS=1
pytest=(python -m pytest -q -ra -p no:cacheprovider)
spread=(--numprocesses "$cores" --dist loadfile)

run_suite() {
  case $1 in
    unit) ctest --test-dir "$build" --parallel "$cores" --output-on-failure --no-tests=error ;;
    cli) "${pytest[@]}" "${spread[@]}" tests/cli ;;
    analysis) "${pytest[@]}" "${spread[@]}" analysis/tests ;;
    install) "${pytest[@]}" tests/install ;;
    slurm) "${pytest[@]}" tests/slurm ;;
  esac
}

# The SLURM tests mostly wait, so they run beside the others.
slurm_job=
if [[ " $* " == *" slurm "* ]]; then
  # With job control the background job hears Ctrl-C's signal, and so stops its daemons.
  set -m
  run_suite slurm </dev/null >"$build/slurm-tests.log" 2>&1 &
  slurm_job=$!
  set +m
  trap 'kill -INT -- "-$slurm_job" 2>/dev/null && wait' EXIT
fi

failed=()
for suite; do
  [[ $suite != slurm ]] || continue
  say "Tests: $suite"
  run_suite "$suite" || failed+=("$suite")
done
if [[ -n $slurm_job ]]; then
  say "Tests: slurm"
  wait "$slurm_job" || failed+=(slurm)
  trap - EXIT
  cat "$build/slurm-tests.log"
fi

if ((${#failed[@]})); then
  say "Failed: ${failed[*]}"
  exit 1
fi
say "No test failed in: $*"
