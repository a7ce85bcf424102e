#!/usr/bin/env bash
# Runs hydrogen-peroxide.toml, about four core-hours, and replaces the files in analysis/data/.
# Run again, it continues where it stopped.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/setup.sh"

build_program
name=hydrogen-peroxide
campaign=$root/jobs/$name.toml
mkdir -p "$build/$name"
cd "$build/$name"
# A few replicas at the largest L hold most of each n's work, so more ranks would wait.
ranks=$((cores < 8 ? cores : 8))

for n in 10 5 4 3 2 1.5 1 0.5 0; do
  say "Running n = $n on $ranks ranks"
  run_on "$ranks" "$campaign" --only-n "$n" -o $name.store
  "$build/loopworm" merge $name.store --format csv >so-far.csv
  say "The rows so far are in $PWD/so-far.csv"
done

"$build/loopworm" merge $name.store --campaign "$campaign" --format csv -o $name.h5 >$name.csv
cp $name.csv $name.h5 "$root/analysis/data/"
say "Replaced the data in $root/analysis/data. For the tables and figures: jobs/remake-results.sh"
