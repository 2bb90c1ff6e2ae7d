# One bundle, under -c8 on Slurm with an accounting database: what it asks for, and that scancel is noticed.
. "$(dirname "$0")/../common.sh"
compares_numbers=no
. "$root/.ci/cluster.sh"
start_accounting
start_cluster
enter_empty bundle
scontrol update PartitionName=trial State=DOWN # so that the bundle waits in the queue

sweep='studies={curve_by_kappa: {sweep: {values: [1, 2, 3]}}}'
run=(snakemake results/diagnostics/curve_by_kappa.csv -c8 "${on_slurm[@]}" "${small[@]}" --config "$sweep")
timeout -s KILL 60 "${run[@]}" --retries 0 >log 2>&1 &
snakemake=$!
await sh -c 'squeue --noheader | grep -q .'

# Each of the three jobs declares 3 minutes and 451 MB, and the plugin runs them one after another.
request=$(squeue --noheader --format '%C core, %l, %m')
[ "$request" = "1 core, 9:00, 451M" ] || fail "a bundle of three jobs asked for $request"

scancel --user root
wait $snakemake && status=0 || status=$?
[ $status = 1 ] || fail "after scancel, Snakemake's status was $status, where 137 means that it went on waiting"
log_says "Error in group chains"

scontrol update PartitionName=trial State=UP
logged timeout 600 "${run[@]}"
echo "bundle: it asked for what it uses, the run ended after scancel, and the same command then finished."
