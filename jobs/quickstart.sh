#!/usr/bin/env bash
# From a fresh clone to the critical point of n = 1: installs what is missing, builds, runs
# quickstart.toml under mpirun, merges and fits. Run again, it continues where it stopped.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/setup.sh"

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  sed -n '2,3s/^# //p' "$0"
  exit
fi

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

say "The Ising model, n = 1, on the hydrogen-peroxide lattice"
LC_ALL=C awk -F, '
  BEGIN {
    meaning["x_c"] = "the critical weight of a bond"
    meaning["y_t"] = "the thermal exponent, 1/nu"
    meaning["y_h"] = "the magnetic exponent"
    meaning["y_l"] = "the fractal dimension of a loop"
  }
  $4 == "joint" && $5 in meaning {
    number = $5 == "x_c" ? "%-8.6f" : "%-8.3f"
    printf "  %s = " number " +- " number "  %s\n", $5, $6, sqrt($7 * $7 + $8 * $8), meaning[$5]
  }' report/fits.csv
cat <<EOF

Next, follow docs/tutorial.md, or let a study find x_c without a hint:
  cd $(printf %q "$build")
  venv/bin/loopworm-study --n 1 --budget 1m -o ising
EOF
