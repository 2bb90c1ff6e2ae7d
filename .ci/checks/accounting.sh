# Slurm with an accounting database. Snakemake is paused until squeue has forgotten a job, and must still finish.
. "$(dirname "$0")/../common.sh"
. "$root/.ci/cluster.sh"
# Below three intervals between status checks, the plugin would turn to sacct whatever the profile says.
echo MinJobAge=10 >>/etc/slurm/slurm.conf
start_accounting
start_cluster
enter_empty accounting

snakemake fig7 "${on_slurm[@]}" "${small[@]}" >log 2>&1 &
snakemake=$!
await running_chains
kill -STOP $snakemake
await sh -c 'jobs=$(squeue --noheader --states all) && [ -z "$jobs" ]'
kill -CONT $snakemake
await grep -q '(100%) done' log
wait $snakemake
same_numbers results
echo "accounting: the run finished with a local run's numbers, though a job aged out of squeue unseen."
