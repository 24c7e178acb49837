# snakemake --profile workflow/slurm -s workflow/Snakefile --config files_from=LIST output=INDEX
# sbatch takes a partition, account and time limit from SBATCH_PARTITION, SBATCH_ACCOUNT and SBATCH_TIMELIMIT.
# Snakemake 7 reads this file, and later versions read config.v8+.yaml.
cluster: "sbatch --parsable --job-name=slcp-{rule} --cpus-per-task={threads} --mem={resources.mem_mb} --output=.snakemake/slcp/slurm-%j.log"
cluster-status: status.sh
cluster-cancel: cancel.sh
jobs: 64
# A job that is cancelled, preempted or out of time resumes from its checkpoint.
restart-times: 5
rerun-incomplete: true
latency-wait: 60
max-status-checks-per-second: 2
