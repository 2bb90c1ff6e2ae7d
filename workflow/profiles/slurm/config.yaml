# Set your account and partition below, and run: ./run snakemake --profile workflow/profiles/slurm
executor: slurm
default-resources:
  slurm_account: my-account
  slurm_partition: my-partition

jobs: 50
local-cores: 2
retries: 2 # each with more memory and time
latency-wait: 60
slurm-status-command: squeue # needs no accounting database

# Most jobs take seconds, so they go to Slurm in bundles, each of which runs on up to four cores.
cores: 4
group-components:
  chains: 8
  figures: 20
