# snakemake --profile workflow/slurm -s workflow/Snakefile --config files_from=LIST output=INDEX
# sbatch takes a partition, account and time limit from SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
# Snakemake 8 and later read this file, and need snakemake-executor-plugin-cluster-generic.
executor: cluster-generic
cluster-generic-submit-cmd: "sbatch --parsable --job-name=slcp-{rule} --cpus-per-task={threads} --mem={resources.mem_mb} --output=.snakemake/slcp/slurm-%j.log"
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
jobs: 64
# A job that is cancelled, preempted or out of time resumes from its checkpoint.
retries: 5
rerun-incomplete: true
latency-wait: 60
max-status-checks-per-second: 2
