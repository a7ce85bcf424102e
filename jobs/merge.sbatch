#!/bin/bash
# Merges the store of a job array and says what is missing. submit-array.sh submits this job.
#
#   merge.sbatch PROGRAM SHARDS ARRAY_DIRECTORY STORE
#
# Give an account and a partition to submit-array.sh, or fill them in here and remove one '#':
##SBATCH --account=
##SBATCH --partition=
#SBATCH --job-name=loopworm-merge
#SBATCH --time=01:00:00
set -u
# A --signal meant for the array's tasks reaches this job too.
trap '' USR1 USR2 XCPU ALRM
program=$1 shards=$2 array=$3 store=$4
results=$(dirname "$array")

# The results of an earlier merge stay until this one has succeeded.
csv=$results/merged.csv.$SLURM_JOB_ID
if "$program" merge "$store" --campaign "$array/campaign.toml" -o "$results/merged.h5" \
  --format csv >"$csv" && mv "$csv" "$results/merged.csv"; then
  status=0
  printf 'Wrote merged.h5 and merged.csv in %s\n' "$results"
else
  status=1
  rm -f "$csv"
  echo "The merge failed."
fi

unfinished=
for ((shard = 0; shard < shards; shard++)); do
  [[ -e $array/$shard.done ]] || unfinished+=${unfinished:+,}$shard
done
if [[ -n $unfinished ]]; then
  printf 'Unfinished shards: %s. Their logs are in %s\n' "$unfinished" "$array"
  echo "To continue them, repeat the submit-array.sh command with --array=$unfinished"
  exit 1
fi
echo "All $shards shards are done."
exit "$status"
