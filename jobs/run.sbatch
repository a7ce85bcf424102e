#!/bin/bash
# Runs a campaign as one MPI job, and requeues itself until the campaign is done.
#
#   sbatch --nodes=4 --ntasks-per-node=32 run.sbatch CAMPAIGN STORE [FLAGS OF loopworm run]
#
# Give an account and a partition to sbatch, or fill them in here and remove one '#':
##SBATCH --account=
##SBATCH --partition=
#SBATCH --job-name=loopworm
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

program=${LOOPWORM:-loopworm}
# The other choice is "srun --mpi=pmix".
read -ra launcher <<<"${LOOPWORM_LAUNCHER:-mpirun --bind-to none}"
# Without any option, Open MPI 5.0.0 to 5.0.5 takes the program's flags for its own.
[[ ! ${launcher[*]} =~ (^|[/ ])(mpirun|mpiexec)$ ]] || launcher+=(--bind-to none)
# A bound for jobs that a signal stops again and again before they finish a bin.
max_restarts=${LOOPWORM_MAX_RESTARTS:-200}

say() { printf 'run.sbatch: %s\n' "$*" >&2; }

# All tasks of an array ask the controller at once, and a busy one drops requests.
patiently() {
  local attempt
  for attempt in 1 2 3 4; do
    "$@" && return
    ((attempt == 4)) || sleep $((1 + RANDOM % (4 * attempt)))
  done
  return 1
}
ask() { SLURM_TIME_FORMAT=%s patiently squeue --noheader --jobs="$job" "$1"; }

job=${SLURM_JOB_ID:?submit this script with sbatch}
# One task of an array shares its plain id with the whole array. Only then do the array's variables
# count, since a job that was submitted from an array task inherits that task's.
[[ $job != "${SLURM_ARRAY_JOB_ID:-}" ]] || job+=_$SLURM_ARRAY_TASK_ID

# submit-array.sh puts these in front. The number of shards cannot come from SLURM, whose count
# shrinks when only some indices are resubmitted.
shard=()
done_file=
if [[ ${1:-} == --array-task ]]; then
  program=$2
  shard=(--shard "$SLURM_ARRAY_TASK_ID/$3")
  done_file=$4/$SLURM_ARRAY_TASK_ID.done
  rm -f -- "$done_file"
  shift 4
fi
if (($# < 2)); then
  say "usage: sbatch [OPTIONS] run.sbatch CAMPAIGN STORE [FLAGS OF loopworm run]"
  exit 2
fi
if ! command -v -- "$program" >/dev/null; then
  say "cannot find '$program'. Put loopworm on the PATH, or its path in LOOPWORM."
  exit 2
fi

# Exit code 75 is no reason for srun to kill the other ranks; a rank that died is, after a while.
export SLURM_KILL_BAD_EXIT=0 SLURM_WAIT=60 SLURM_EXPORT_ENV=ALL

# A job that was submitted from a shell inside srun has kept the variables of that shell's step.
unset "${!SLURM_STEP@}" "${!SLURM_PTY_@}" "${!PMIX_SERVER_@}" PMIX_RANK PMIX_NAMESPACE

# In a container the user may be root.
export OMPI_ALLOW_RUN_AS_ROOT=${OMPI_ALLOW_RUN_AS_ROOT:-1} OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

# The user's own squeue filters could hide this job.
unset "${!SQUEUE_@}"

warned=0 terminated=0 child=
trap 'warned=1 interrupted=1; [[ -z $child ]] || kill -USR1 "$child"' USR1 USR2 XCPU ALRM URG
# SLURM sends the ranks their own SIGTERM. Stay until they have saved their work.
trap 'terminated=1 interrupted=1' TERM

# The variables may be those of the job that submitted this one, so they are only a fallback.
read -r restarts end_time _ < <(ask --Format=RestartCnt,EndTime)
restarts=${restarts:-${SLURM_RESTART_COUNT:-0}}
# `run` falls back on this if squeue fails it.
export SLURM_JOB_END_TIME=${end_time:-${SLURM_JOB_END_TIME:-}}
say "job $job, launch $((restarts + 1)), $(date)"

# After a lost node, mpirun outlives the ranks until TCP gives up. `run` notes its outcome here.
exit_file=$(mktemp) || exit_file=/dev/null
end_lingering_launcher() {
  trap '' USR1 USR2 XCPU ALRM TERM
  until [[ -s $exit_file ]]; do
    kill -0 $$ || return
    sleep 1
  done
  sleep 10
  echo lingered >>"$exit_file"
  kill -TERM "$child"
  sleep 3
  kill -KILL "$child"
}

# Open MPI 4 has one folder in TMPDIR, which one mpirun removes as another starts.
scratch=$(mktemp -d) || scratch=
TMPDIR=${scratch:-/tmp} LOOPWORM_EXIT_FILE=$exit_file \
  "${launcher[@]}" "$program" run "$1" -o "$2" "${shard[@]}" "${@:3}" &
child=$!
((!warned)) || kill -USR1 "$child"
end_lingering_launcher >/dev/null 2>&1 &
watcher=$!
interrupted=1
while ((interrupted)); do
  interrupted=0
  wait "$child"
  status=$?
done
child=
{ kill -KILL "$watcher" && wait "$watcher"; } 2>/dev/null

outcome=$(head -n 1 "$exit_file")
if grep -qx lingered "$exit_file"; then
  say "the launcher outlived its ranks, and was ended"
  status=1
  [[ ! $outcome =~ ^[0-9]+$ ]] || status=$outcome
fi
# A rank that fell silent may still write, but only to its own part, and each bin counts once.
[[ $outcome != silent ]] || status=75
[[ $exit_file == /dev/null ]] || rm -f -- "$exit_file"
[[ -z $scratch ]] || rm -rf -- "$scratch"

# A warning that comes before the launcher can catch it ends the launcher, and loses nothing.
if ((warned && status == 128 + $(kill -l USR1))); then status=75; fi

if ((status == 0)); then
  [[ -z $done_file ]] || touch -- "$done_file"
  say "done"
elif ((terminated && status != 75)) || { state=$(ask --format=%T) && [[ $state != RUNNING ]]; }; then
  say "the job was ended from outside. After preemption or a node's failure SLURM requeues it," \
    "if the site allows; otherwise submit it again to continue."
elif ((status != 75)); then
  say "failed with exit code $status, so this script does not requeue it. Finished bins are kept."
elif ((restarts >= max_restarts)); then
  say "requeued $restarts times already (LOOPWORM_MAX_RESTARTS). Submit it again to continue."
else
  say "work is left; requeuing"
  # Requeuing ends this script with SIGTERM.
  trap - TERM
  patiently scontrol requeue "$job" || say "SLURM refused. Submit the job again to continue."
fi
exit "$status"
