#!/bin/bash
# Runs loopworm-study on all ranks of one job, and requeues itself until the study is done.
#
#   sbatch --nodes=2 --ntasks-per-node=32 study.sbatch --n 7 --budget 500h -o n7
#
# Give an account and a partition to sbatch, or fill them in here and remove one '#':
##SBATCH --account=
##SBATCH --partition=
#SBATCH --job-name=loopworm-study
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

study=${LOOPWORM_STUDY:-loopworm-study}
# Without one, the study starts a rank for each CPU of the job. One choice is "srun --mpi=pmix".
launcher=()
[[ -z ${LOOPWORM_LAUNCHER:-} ]] || launcher=(--launcher "$LOOPWORM_LAUNCHER")
max_restarts=${LOOPWORM_MAX_RESTARTS:-200}
job=${SLURM_JOB_ID:?submit this script with sbatch}
# The last task of an array shares its plain id with the whole array.
[[ $job != "${SLURM_ARRAY_JOB_ID:-}" ]] || job+=_$SLURM_ARRAY_TASK_ID

say() { printf 'study.sbatch: %s\n' "$*" >&2; }
# A busy controller drops requests.
patiently() { "$@" || { sleep 5 && "$@"; } || { sleep 15 && "$@"; }; }
ask() { SLURM_TIME_FORMAT=%s patiently squeue --noheader --jobs="$job" "$1"; }

if ! command -v -- "$study" >/dev/null; then
  say "cannot find '$study'. Put loopworm-study on the PATH, or its path in LOOPWORM_STUDY."
  exit 2
fi

unset "${!SQUEUE_@}"

warned=0 child=
trap 'warned=1 interrupted=1; [[ -z $child ]] || kill -USR1 "$child"' USR1 USR2 XCPU ALRM URG
# The study gets a SIGTERM of its own. Stay until it has saved its work.
trap 'interrupted=1' TERM

read -r restarts end_time _ < <(ask --Format=RestartCnt,EndTime)
restarts=${restarts:-${SLURM_RESTART_COUNT:-0}}
export SLURM_JOB_END_TIME=${end_time:-${SLURM_JOB_END_TIME:-}}
limit=()
if [[ $SLURM_JOB_END_TIME =~ ^[0-9]+$ ]]; then
  seconds=$((SLURM_JOB_END_TIME - $(date +%s)))
  limit=(--time-limit "0:$((seconds > 5 ? seconds : 5))")
fi
say "job $job, launch $((restarts + 1)), $(date)"

"$study" "${launcher[@]}" "${limit[@]}" "$@" &
child=$!
((!warned)) || kill -USR1 "$child"
interrupted=1
while ((interrupted)); do
  interrupted=0
  wait "$child"
  status=$?
done
child=
# A warning that comes while Python is still starting ends it, and loses nothing.
if ((warned && status == 128 + $(kill -l USR1))); then status=75; fi

if ((status == 0)); then
  say "done"
elif state=$(ask --format=%T) && [[ $state != RUNNING ]]; then
  say "the job was ended from outside. If SLURM does not requeue it, submit it again to continue."
elif ((status != 75)); then
  say "failed with exit code $status, so this script does not requeue it. Finished work is kept."
elif ((restarts >= max_restarts)); then
  say "requeued $restarts times already (LOOPWORM_MAX_RESTARTS). Submit it again to continue."
else
  say "work is left; requeuing"
  trap - TERM
  patiently scontrol requeue "$job" || say "SLURM refused. Submit the job again to continue."
fi
exit "$status"
