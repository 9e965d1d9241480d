# Every rule asks Slurm for its own memory, time and threads. Slurm is not asked for disk: tapes lie in the shared
# working folder, and Snakemake keeps them under resources.tape_disk_mb. Add your site's partition and account:
#   --default-resources slurm_partition=NAME slurm_account=NAME
executor: slurm
jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true
