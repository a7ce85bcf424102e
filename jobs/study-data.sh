#!/usr/bin/env bash
# Runs one of the studies of three bonds a site behind docs/results.md, and puts its merged files,
# campaign and record into analysis/data/. Run again, it continues where it stopped.
#
#   jobs/study-data.sh LATTICE N [FLAGS OF loopworm-study]
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/setup.sh"

# Core time. The shares follow from the cost of x at each n and the paper's error there.
declare -A budgets=(
  [hydrogen-peroxide 0]=90m [hydrogen-peroxide 0.5]=30m [hydrogen-peroxide 1]=60m
  [hydrogen-peroxide 1.5]=96m [hydrogen-peroxide 2]=60m [hydrogen-peroxide 3]=60m
  [hydrogen-peroxide 4]=48m [hydrogen-peroxide 5]=72m [hydrogen-peroxide 10]=84m
  [hyperhoneycomb 0]=15m [hyperhoneycomb 1]=15m [hyperhoneycomb 2]=15m [hyperhoneycomb 3]=15m
)
budget=${budgets[${1:-} ${2:-}]:-}
if [[ -z $budget ]]; then
  echo "Usage: jobs/study-data.sh LATTICE N [FLAGS OF loopworm-study], with one of:" >&2
  for key in "${!budgets[@]}"; do
    echo "  $key (budget ${budgets[$key]})"
  done | sort -k1,1 -k2g >&2
  exit 2
fi
for flag in "${@:3}"; do
  # With these, the files copied below would not be those of the study that was asked for.
  case ${flag%%=*} in
    -o* | --output | --lattice | --n | -h | --help | --version)
      echo "jobs/study-data.sh does not take $flag. Give it to loopworm-study itself." >&2
      exit 2
      ;;
  esac
done

build_program
install_python build
study=$build/studies/$1-n$2
LOOPWORM=$build/loopworm "$build/venv/bin/loopworm-study" --lattice "$1" --n "$2" \
  --budget "$budget" -o "$study" "${@:3}"

data=$root/analysis/data/$1/n$2
mkdir -p "$data"
cp "$study"/{merged.h5,merged.csv,campaign.toml,study.json} "$data"
say "Replaced the data in $data. For the tables and figures: jobs/remake-results.sh"
