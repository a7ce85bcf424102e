#!/usr/bin/env bash
# Submits a campaign as a SLURM job array, and a merge that follows it.
set -euo pipefail
jobs=$(dirname "$(readlink -f "$0")")

usage() {
  cat <<'EOF'
Usage: submit-array.sh CAMPAIGN STORE SHARDS [SBATCH OPTIONS]

Runs the campaign in SHARDS array tasks, each of which continues until its share is
done, and then merges. Logs and merged files go to NAME.results beside NAME.store.
Prints the ids of the array and of the merge job.

  ./submit-array.sh ising.toml ising.store 64 --account=physics --partition=batch
  # Only these shards again:
  ./submit-array.sh ising.toml ising.store 64 --account=physics --partition=batch --array=3,17
EOF
}

say() { printf 'submit-array.sh: %s\n' "$*" >&2; }
refuse() {
  say "$*"
  exit 2
}

# $LOOPWORM, else the program installed or built with this script, else the one on the PATH.
find_program() {
  local candidate candidates=("$jobs/../../../bin/loopworm" "$jobs/../build/loopworm" loopworm)
  [[ $jobs == */share/loopworm/jobs ]] || unset 'candidates[0]'
  [[ -z ${LOOPWORM:-} ]] || candidates=("$LOOPWORM")
  for candidate in "${candidates[@]}"; do
    if candidate=$(command -v -- "$candidate"); then
      realpath -- "$candidate"
      return
    fi
  done
  refuse "cannot find loopworm. Put it on the PATH, or its path in LOOPWORM."
}

if [[ ${1:-} == -h || ${1:-} == --help ]]; then
  usage
  exit
elif (($# < 3)) || [[ $1 == -* || $2 == -* ]]; then
  usage >&2
  exit 2
fi
campaign=$(realpath -ms -- "$1") store=$(realpath -ms -- "$2") shards=$3
shift 3
[[ $shards =~ ^[1-9][0-9]{0,5}$ ]] || refuse "SHARDS must be from 1 to 999999, not '$shards'."
[[ $store != *\\* ]] || refuse "SLURM cannot write logs to a path with a backslash: $store"
command -v sbatch >/dev/null || refuse "cannot find sbatch. Run this on a SLURM login node."
program=$(find_program)

# --array is for the array alone; both jobs get the other options.
indices=0-$((shards - 1))
options=()
while (($#)); do
  case $1 in
    -a | --array)
      indices=${2:-}
      (($# < 2)) || shift
      ;;
    --array=*) indices=${1#*=} ;;
    -a*) indices=${1#-a} ;;
    --test-only) refuse "--test-only makes no job for the merge to follow. Try run --dry-run." ;;
    *) options+=("$1") ;;
  esac
  shift
done
[[ $indices =~ ^[0-9][0-9,:%-]*$ ]] || refuse "--array needs indices such as 3,7 or 0-15%4."
IFS=, read -ra ranges <<<"${indices%%\%*}"
for range in "${ranges[@]}"; do
  last=${range%%:*}
  ((10#0${last##*-} < shards)) || refuse "--array=$indices: the last shard is $((shards - 1))."
done

# Mistakes in the campaign show now, and not after a day in the queue.
# The tasks read a copy, with its lattice files: an edit while they wait would change the shares
# under them.
copy=$(mktemp -d)
trap 'rm -rf -- "$copy"' EXIT
"$program" run "$campaign" -o "$store" --dry-run --save-campaign "$copy" >&2

checksum=$(cat "$copy"/* | cksum)
results=${store%.store}.results
array=$results/array-$shards-${checksum%% *}
mkdir -p "$array"
for file in "$copy"/*; do
  cmp -s "$file" "$array/${file##*/}" || cp "$file" "$array/"
done

# In the name of a log, SLURM reads %% as %.
array_job=$(sbatch --output="${array//%/%%}/%a.log" "${options[@]}" --parsable --array="$indices" \
  "$jobs/run.sbatch" --array-task "$program" "$shards" "$array" "$array/campaign.toml" "$store")
array_job=${array_job%%;*}

# Not afterok, which would wait for ever once a task has failed.
if ! merge_job=$(sbatch "${options[@]}" --parsable --dependency="afterany:$array_job" \
  --nodes=1 --ntasks=1 --ntasks-per-node=1 --output="${results//%/%%}/merge.log" \
  "$jobs/merge.sbatch" "$program" "$shards" "$array" "$store"); then
  say "array $array_job is queued, but SLURM refused its merge. When the array has ended, run:"
  say "$(printf '%q ' "$program" merge "$store" --campaign "$array/campaign.toml")"
  exit 1
fi

say "logs and results go to $results"
echo "array $array_job"
echo "merge ${merge_job%%;*}"
