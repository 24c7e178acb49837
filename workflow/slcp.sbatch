#!/usr/bin/env bash
# Runs one slcp command as a Slurm job that requeues itself at the time limit, and so resumes:
#
#   sbatch --time=8:00:00 --cpus-per-task=32 --mem=64G workflow/slcp.sbatch build -o INDEX FILE...
#
#SBATCH --job-name=slcp
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60
set -u

# Not every cluster shows a job its allowance in a cgroup. A flag among the arguments wins over these.
limits=()
[[ -z ${SLURM_CPUS_PER_TASK:-} ]] || limits+=(--threads "$SLURM_CPUS_PER_TASK")
[[ ${SLURM_MEM_PER_NODE:-0} == 0 ]] || limits+=(--memory "$((SLURM_MEM_PER_NODE * 7 / 8))MiB")

"${SLCP:-slcp}" "$1" "${limits[@]}" "${@:2}" &
slcp=$!
out_of_time=
trap 'out_of_time=yes; kill -TERM "$slcp"' USR1
wait "$slcp"
status=$?
if [[ -n $out_of_time ]]; then
  wait "$slcp" # the signal cut the first wait short
  status=$?
  ((status != 143)) || exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
