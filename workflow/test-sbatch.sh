#!/usr/bin/env bash
# Checks slcp.sbatch against stand-ins for Slurm. It needs slcp on PATH.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset "${!SLURM_@}"

mkdir bin
cat >bin/scontrol <<'END'
#!/usr/bin/env bash
echo "$*${SLURM_CLUSTERS:+ on $SLURM_CLUSTERS}" >>scontrol.log
END
cat >bin/noted <<'END'
#!/usr/bin/env bash
echo "$*" >arguments
exec slcp "$@"
END
chmod +x bin/*
export PATH=$PWD/bin:$PATH SLCP=noted SLURM_JOB_ID=7 SLURM_CLUSTERS=another
job=$here/slcp.sbatch

expect() {
  [[ $(<"$1") == "$2" ]] && return
  echo "slcp.sbatch: $1 holds '$(<"$1")', want '$2'" >&2
  exit 1
}

# The job's allowance becomes flags, for the commands that have them.
printf '>a\nGATTACA\n' >a.fa
SLURM_CPUS_PER_TASK=2 SLURM_MEM_PER_NODE=800 bash "$job" build -q -o a a.fa
expect arguments "build --threads 2 --memory 700MiB -q -o a a.fa"
SLURM_CPUS_PER_TASK=2 SLURM_MEM_PER_CPU=200 bash "$job" -q lcp a
expect arguments "lcp --threads 2 --memory 350MiB -q a"
SLURM_CPUS_ON_NODE=3 SLURM_MEM_PER_CPU=80 bash "$job" count a TTA >out
expect arguments "count --threads 3 --memory 210MiB a TTA"
SLURM_CPUS_PER_TASK=2 SLURM_MEM_PER_NODE=256000 SLURM_MEM_PER_CPU=4000 bash "$job" count a TTA >out
expect arguments "count --threads 2 --memory 7000MiB a TTA"
SLURM_CPUS_PER_TASK=64 SLURM_CPUS_ON_NODE=2 SLURM_MEM_PER_NODE=800 SLURM_MEM_PER_CPU=4000 bash "$job" count a TTA >out
expect arguments "count --threads 2 --memory 700MiB a TTA"
SLURM_MEM_PER_NODE=0 SLURM_MEM_PER_CPU=80 bash "$job" count a TTA >out
expect arguments "count --memory 70MiB a TTA"
SLURM_MEM_PER_NODE=0 bash "$job" count a TTA >out
expect arguments "count a TTA"
SLURM_CPUS_PER_TASK=2 SLURM_MEM_PER_NODE=800 bash "$job" stats a >out
expect arguments "stats a"

# Flags before the command's name keep their values, even one that is named as a command, and win over the allowance.
bash "$job" --trace stats --quiet --cpu-profile=profile build -o traced a.fa
expect arguments "build --trace stats --quiet --cpu-profile=profile -o traced a.fa"
SLURM_CPUS_PER_TASK=2 bash "$job" -q --cpu-profile profile -t 1 count a TTA >out
expect arguments "count --threads 2 -q --cpu-profile profile -t 1 a TTA"

# Starts a job that reads the pipe, and gives it Slurm's warning once slcp has opened that.
mkfifo pipe
warn() {
  : >scontrol.log
  bash "$job" "$@" >out 2>log &
  exec 3>pipe
  kill -USR1 $!
}

warn build -o b pipe
wait $!
exec 3>&-
expect scontrol.log "requeue 7"

warn count a -f pipe
echo TTA >&3
exec 3>&-
wait $!
expect out $'TTA\t1'
expect scontrol.log "update JobId=7 Requeue=0"

: >scontrol.log
status=0
bash "$job" build -o c missing.fa 2>log || status=$?
echo "$status" >out
expect out 1
expect scontrol.log ""
echo "slcp.sbatch keeps to the job's allowance, and requeues only what resumes"
