#!/usr/bin/env bash
# status.sh JOB: tells Snakemake whether a Slurm job is running, has succeeded or has failed.
# Snakemake submits a failed job again, so only a known end counts as one.
# JOB is as sbatch --parsable prints it: NUMBER, or NUMBER;CLUSTER. Another cluster may have a job of that number too.
IFS=';' read -r number cluster <<<"$1"
job=(--jobs="$number" ${cluster:+"--clusters=$cluster"})
unset "${!SQUEUE_@}" "${!SACCT_@}" # a user's defaults could hide the job

# Prints running, success or failed for the last state among some lines, or nothing if they have none.
verdict() {
  local word verdict=
  while read -r word _; do
    case $word in
    COMPLETED) verdict=success ;;
    BOOT_FAIL | CANCELLED | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) verdict=failed ;;
    PENDING | RUNNING | CONFIGURING | COMPLETING | SUSPENDED | STOPPED | SIGNALING | STAGE_OUT | RESIZING | RE*HOLD | REQUEUE*) verdict=running ;;
    esac
  done <<<"$1"
  echo "$verdict"
}

# The accounts alone will not do: they show the end of a run even if the job has been requeued.
if ! queued=$(squeue --noheader --states=all "${job[@]}" --format=%T 2>&1) && [[ $queued != *"Invalid job id"* ]]; then
  echo running # the controller did not answer; Snakemake asks again
  exit
fi
answer=$(verdict "$queued")

# The controller forgets a job some minutes after its end. It may say so, or list nothing.
if [[ -z $answer ]]; then
  accounted=$(sacct --noheader --allocations --parsable2 "${job[@]}" --format=State 2>&1)
  answer=$(verdict "$accounted")
fi

# The job is over, and nobody will ever know how it went. Doing it again is safe.
if [[ -z $answer && $queued == *"Invalid job id"* && $accounted == *"accounting storage is disabled"* ]]; then
  answer=failed
fi
echo "${answer:-running}"
