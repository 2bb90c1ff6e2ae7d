# --shared-fs-usage none takes effect only on a cluster. Each job there gets its files in a folder of its own.
. "$(dirname "$0")/../common.sh"
need_storage_plugin
. "$root/.ci/cluster.sh"
start_cluster
store=$state/store
stored=(--shared-fs-usage none --default-storage-provider fs --default-storage-prefix "$store")
stored+=(--remote-job-local-storage-prefix "$state/scratch/\$SLURM_JOB_ID" "${on_slurm[@]}" "${small[@]}")

enter_empty slurm_storage
logged timeout 1800 snakemake fig3 experiments "${stored[@]}"
same_numbers "$store/results"
grep -q '<td>ring</td><td class="number">1</td>' "$store/results/index.html" || fail "the page does not count the cluster's jobs"

enter_empty slurm_storage
logged snakemake fig3 experiments "${stored[@]}"
log_says "Nothing to be done"
echo "slurm_storage: the numbers equal a local run's, and a second run from an empty folder does nothing."
