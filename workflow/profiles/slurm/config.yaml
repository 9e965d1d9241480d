# Every rule asks for its own memory, time, threads and disk. Add your site's partition and account:
#   --default-resources slurm_partition=NAME slurm_account=NAME
executor: slurm
jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true
