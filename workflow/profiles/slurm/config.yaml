# Set your account and partition below, and run: ./run snakemake --profile workflow/profiles/slurm
executor: slurm
default-resources:
  slurm_account: my-account
  slurm_partition: my-partition
  mem_mb: 500 * attempt # for the small jobs, whose rules declare none
  runtime: 5 * attempt
  turn: 1 # see the bundles below

jobs: 50
local-cores: 2
retries: 2 # each with more memory and time
latency-wait: 60

# Most jobs take seconds, so they go to Slurm in bundles. The plugin runs a bundle's jobs one after another (its
# issue 469), so a bundle asks for one core, and for the sum of their times. Snakemake works that out, whatever -c
# says, because each job takes a turn and a bundle has only one.
cores: 1
resources: {turn: 1}
set-resource-scopes: {turn: local}
groups: [
    draw_fig01=figures, draw_fig02=figures, draw_fig03=figures, draw_fig04=figures, draw_fig05=figures,
    draw_fig06=figures, draw_fig07=figures, draw_fig08=figures, draw_fig09=figures, draw_fig10=figures,
    draw_bingham_traces=figures, draw_bingham_histograms=figures, draw_bingham_acf=figures, draw_bingham_jumps=figures,
    draw_efficiency=figures, draw_experiment=figures, draw_experiment_sweep=figures, draw_experiment_options=figures]
group-components:
  chains: 8
  figures: 20

# The plugin waits for ever on a job whose end it cannot see. squeue shows every end for MinJobAge seconds, and is
# asked at least every 180. sacct is the second choice, since the plugin takes its "CANCELLED by 1000" for running.
__use_yte__: true
__definitions__:
  - |
    def status_command():
        import re, subprocess, sys

        age = re.search(r"^MinJobAge\s*=\s*(\d+)", subprocess.getoutput("scontrol show config"), re.MULTILINE)
        if age and int(age[1]) >= 200:
            return "squeue"
        if subprocess.getstatusoutput("timeout 60 sacct --allocations --clusters all --name none")[0] == 0:
            return "sacct"
        if age:
            sys.exit(
                f"Snakemake could wait for ever on this cluster: sacct does not answer, and MinJobAge is {age[1]} s. "
                "Ask for Slurm's default of 300 s, or run in one allocation: srun -c8 --mem 8G ./run snakemake -c8"
            )
        return "squeue"
slurm-status-command: ?status_command()
