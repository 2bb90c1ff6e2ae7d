# Snakemake picks this up unasked.
scheduler: greedy
rerun-incomplete: true # after an interruption, the same command finishes the run
