#!/usr/bin/env bash
# From a fresh clone to the critical point of n = 1: installs what is missing, builds, runs
# quickstart.toml under mpirun, merges and fits. Run again, it continues where it stopped.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/setup.sh"

build_program
install_python build

campaign=$root/jobs/quickstart.toml
mkdir -p "$build/quickstart"
cd "$build/quickstart"
ranks=$((cores < 16 ? cores : 16))

say "Running $campaign on $ranks ranks"
run_on "$ranks" "$campaign" -o quickstart.store

say "Merging"
"$build/loopworm" merge quickstart.store --campaign "$campaign" -o merged.h5

say "Fitting"
"$build/venv/bin/loopworm-analyze" merged.h5 -o "$PWD/report"

cat <<EOF

x_c is the critical weight of a bond; y_t, y_h and y_l are its exponents.
Next, follow docs/tutorial.md, or let a study find x_c without a hint:
  export PATH=$(printf %q:%q "$build" "$build/venv/bin"):\$PATH
  loopworm-study --n 1 --budget 1m -o ising
EOF
