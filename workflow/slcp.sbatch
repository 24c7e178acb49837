#!/usr/bin/env bash
# Runs one slcp command as a Slurm job. A command that resumes is requeued at the time limit:
#
#   sbatch --time=8:00:00 --cpus-per-task=32 --mem=64G workflow/slcp.sbatch build -o INDEX FILE...
#
#SBATCH --job-name=slcp
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60

slcp=${SLCP:-slcp}

# Flags may come before the command's name. As slcp does, take the next word for a value, unless the flag is one of its own switches.
is_switch() { "$slcp" --help | grep -Eq -- "^ +(-., )?$1(, --[a-z-]+)?  "; }
leading=()
while [[ $1 == -* ]]; do
  if [[ ($1 == -? || $1 == --*) && $1 != *=* ]] && ! is_switch "$1"; then
    leading+=("$1")
    shift
  fi
  leading+=("$1")
  shift
done
command=${1:?name an slcp command, such as build}
shift

# Prints the least of the numbers above 0, or 0 if there is none.
least() {
  local number least=0
  for number; do
    if ((number > 0 && (least == 0 || number < least))); then
      least=$number
    fi
  done
  echo "$least"
}

# Not every cluster shows a job its allowance in a cgroup. A flag among the arguments wins over these.
# A job that was submitted from another also has that one's variables, so the least is the safe one.
cpus=$(least "$SLURM_CPUS_PER_TASK" "$SLURM_CPUS_ON_NODE")
mebibytes=$(least "$SLURM_MEM_PER_NODE" $((SLURM_MEM_PER_CPU * (cpus > 0 ? cpus : 1))))
takes() { "$slcp" "$command" --help 2>/dev/null | grep -Eq -- "^ +(-., )?$1 "; }
limits=()
if ((cpus > 0)) && takes --threads; then
  limits+=(--threads "$cpus")
fi
if ((mebibytes > 0)) && takes --memory; then
  limits+=(--memory "$((mebibytes * 7 / 8))MiB")
fi
line=("$slcp" "$command" "${limits[@]}" "${leading[@]}" "$@")

unset SLURM_CLUSTERS # the number of this job holds only on the cluster that runs it

case $command in
build | add | remove | subset | merge | import | lcp) ;;
*)
  # It would start over and repeat its output, so it keeps its last minute and is never requeued.
  [[ -z $SLURM_JOB_ID ]] || scontrol update JobId="$SLURM_JOB_ID" Requeue=0
  trap '' USR1
  exec "${line[@]}"
  ;;
esac

out_of_time=
trap 'out_of_time=yes; kill -TERM "$!"' USR1
"${line[@]}" <&0 &
wait "$!"
status=$?
if [[ -n $out_of_time ]]; then
  wait "$!" # the signal cut the first wait short
  status=$?
  ((status != 143)) || exec scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
