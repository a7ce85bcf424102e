#!/usr/bin/env bash
# Repeats the campaigns behind docs/results.md, for the core-hours that its cost table gives, and
# replaces the merged files in analysis/data/. Run again, it continues where it stopped.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/setup.sh"

build_program
mkdir -p "$build/data"
cd "$build/data"
# A few replicas at the largest L hold most of each n's work, so more ranks would wait.
ranks=$((cores < 8 ? cores : 8))

# remake CAMPAIGN NAME [FLAGS OF loopworm run]: writes analysis/data/NAME.h5 and NAME.csv.
remake() {
  local store=${2//\//-}.store
  say "Running $1 on $ranks ranks"
  run_on "$ranks" "$1" -o "$store" "${@:3}"
  "$build/loopworm" merge "$store" --format csv -o merged.h5 >merged.csv
  mv merged.h5 "$root/analysis/data/$2.h5"
  mv merged.csv "$root/analysis/data/$2.csv"
}

shopt -s nullglob
for campaign in "$root"/analysis/data/*/n*/campaign.toml; do
  remake "$campaign" "$(dirname "${campaign#"$root/analysis/data/"}")/merged"
done

unstudied=()
for n in 0 0.5 1 1.5 2 3 4 5 10; do
  [[ -d $root/analysis/data/hydrogen-peroxide/n$n ]] || unstudied+=("$n")
done
if ((${#unstudied[@]})); then
  remake "$root/jobs/hydrogen-peroxide.toml" hydrogen-peroxide --only-n "${unstudied[@]}"
fi
say "Replaced the data in $root/analysis/data. For the tables and figures: jobs/remake-results.sh"
