#!/usr/bin/env bash
# cancel.sh JOB...: cancels Slurm jobs as sbatch --parsable names them, which is NUMBER or NUMBER;CLUSTER.
# Snakemake allows two seconds, so each cluster gets one call, and all at once.
declare -A numbers # by ";CLUSTER", or ";" for the default one
for job; do
  IFS=';' read -r number cluster <<<"$job"
  numbers[";$cluster"]+=" $number"
done

calls=()
for key in "${!numbers[@]}"; do
  cluster=${key#;}
  # shellcheck disable=SC2086 # a list of numbers
  scancel ${cluster:+"--clusters=$cluster"} ${numbers[$key]} &
  calls+=($!)
done

status=0
for call in "${calls[@]}"; do
  wait "$call" || status=$?
done
exit "$status"
