# All cores. The workflow itself keeps the running jobs within the machine's memory.
cores: all
scheduler: greedy
retries: 1
rerun-incomplete: true
keep-going: true
