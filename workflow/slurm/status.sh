#!/usr/bin/env bash
# status.sh JOB: tells Snakemake whether a Slurm job is running, has succeeded or has failed.
job=${1%%;*}
if ! state=$(squeue --noheader --states=all --jobs="$job" --format=%T 2>&1); then
  if [[ $state != *"Invalid job id"* ]]; then
    echo running # the controller did not answer; Snakemake asks again
    exit
  fi
  state=
fi
# The controller forgets a job some minutes after its end.
[[ -n $state ]] || state=$(sacct --noheader --allocations --parsable2 --jobs="$job" --format=State 2>/dev/null)
case $state in
COMPLETED) echo success ;;
PENDING | RUNNING | CONFIGURING | COMPLETING | SUSPENDED | STOPPED | SIGNALING | STAGE_OUT | RESIZING | RE*HOLD | REQUEUE*) echo running ;;
*) echo failed ;;
esac
