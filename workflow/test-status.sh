#!/usr/bin/env bash
# Checks slurm/status.sh and slurm/cancel.sh against stand-ins for Slurm, which may misbehave.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

# reply STATUS OUTPUT MESSAGE is how a stand-in answers.
reply() {
  [[ -z $3 ]] || echo "$3" >&2
  [[ -z $2 ]] || echo "$2"
  return "$1"
}
# The job is 7 on $CLUSTER, or on the default cluster if that is empty. Any other has been cancelled.
is_ours() { [[ $* == *" --jobs=7 ${CLUSTER:+--clusters=$CLUSTER }--format="* ]] || ! echo CANCELLED; }
squeue() {
  is_ours "$@" || return 0
  [[ -z $CLUSTER ]] || echo "CLUSTER: $CLUSTER"
  [[ -n ${SQUEUE_PARTITION:-} ]] || eval "reply $QUEUE"
}
sacct() { ! is_ours "$@" || eval "reply $ACCOUNTS"; }
scancel() { echo "$*"; }
export -f reply is_ours squeue sacct scancel

expect() {
  local got cluster
  for cluster in "" far; do
    got=$(CLUSTER=$cluster QUEUE=$2 ACCOUNTS=$3 "$here/slurm/status.sh" "7${cluster:+;$cluster}")
    [[ $got != "$1" ]] || continue
    echo "status.sh says $got and not $1 on the cluster '$cluster', when squeue gives $2 and sacct gives $3" >&2
    exit 1
  done
}

warning="'squeue: warning: an option is deprecated'"
silent="0 '' ''"
down="1 '' 'error: Unable to contact slurm controller (connect failure)'"
forgotten="1 '' 'slurm_load_jobs error: Invalid job id specified'"
disabled="1 '' 'Slurm accounting storage is disabled'"

expect running "0 RUNNING $warning" "$down"
expect success "0 COMPLETED $warning" "$down"
expect failed "0 TIMEOUT $warning" "$down"
expect running "0 PENDING ''" "0 PREEMPTED ''"
expect running "0 A_NEW_STATE ''" "$down"
expect running "0 '' $warning" "$down"
expect running "$silent" "$disabled"
expect running "$down" "$disabled"
expect running "$down" "0 NODE_FAIL ''"
expect running "$forgotten" "$down"
expect running "$forgotten" "$silent"
expect success "$forgotten" "0 COMPLETED $warning"
expect success "0 '' $warning" "0 COMPLETED ''"
expect failed "$forgotten" "0 'CANCELLED by 1000' ''"
expect failed "$forgotten" "$disabled"
SQUEUE_PARTITION=other expect success "0 COMPLETED ''" "$down"

got=$("$here/slurm/cancel.sh" '7;far' 8 '9;near' '10;far' | LC_ALL=C sort)
if [[ $got != $'--clusters=far 7 10\n--clusters=near 9\n8' ]]; then
  echo "cancel.sh calls scancel with: $got" >&2
  exit 1
fi
echo "status.sh takes only a known end for an end, and each job is sought on its own cluster"
