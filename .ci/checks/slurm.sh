# Slurm with its default MinJobAge and no accounting database. One job is cancelled, and has to be tried again.
. "$(dirname "$0")/../common.sh"
. "$root/.ci/cluster.sh"
start_cluster
enter_empty slurm

logged timeout 1800 snakemake fig1 fig4 "${on_slurm[@]}" "${small[@]}" &
snakemake=$!
await running_chains
victim=$(running_chains)
scancel "$victim"
wait $snakemake
log_says "/$victim.log (check log"
log_says "Trying to restart"
same_numbers results

echo MinJobAge=60 >>/etc/slurm/slurm.conf
scontrol reconfigure
await sh -c 'scontrol show config | grep "MinJobAge *= 60 "'
! snakemake --dry-run "${on_slurm[@]}" "${small[@]}" >log 2>&1 || fail "a cluster that forgets jobs was accepted"
log_says "MinJobAge is 60 s"
echo "slurm: the numbers equal a local run's, a cancelled job was retried, and a short MinJobAge is refused."
