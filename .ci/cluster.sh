# A one-node Slurm cluster, for the check that reads this file. It needs root on Debian.
# The check starts again in namespaces of its own, whose network has loopback alone, as on a node with no internet.
if [ -z "${IS_ISOLATED:-}" ]; then
    packages=(slurmctld slurmd slurmdbd slurm-client munge mariadb-server iproute2)
    if ! dpkg --status "${packages[@]}" >/dev/null 2>&1; then
        mkdir -p /etc/slurm
        touch /etc/slurm/slurm.conf # with none, every Snakemake on this machine would look for a cluster in DNS
        install_from_debian "${packages[@]}"
    fi
    [ "${compares_numbers:-yes}" = no ] || run_locally
    IS_ISOLATED=yes exec unshare --mount --net bash "$0"
fi

ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, glibc resolves no IPv4 address for Slurm
state=$work/cluster
host=$(hostname -s)
rm -rf "$state"
mkdir -p "$state"/{etc,controller,node}
# Jobs look for the config at its default path. This mount is seen in our own namespace only.
mount --bind "$state/etc" /etc/slurm
unset SLURM_CONF
trap 'scancel --user root 2>/dev/null; kill -CONT $(jobs -p); kill $(jobs -p); wait' EXIT

cp -r "$root/workflow/profiles/slurm" "$state/profile"
sed -i 's/my-account/trial/; s/my-partition/trial/' "$state/profile/config.yaml"
on_slurm=(--profile "$state/profile" --seconds-between-status-checks 2 --slurm-init-seconds-before-status-checks 2)

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=geosss
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=trial Nodes=ALL Default=YES State=UP
CONF

# Waits for a command to succeed.
await() {
    local deadline=$((SECONDS + 600))
    until "$@" >/dev/null 2>&1; do
        [ $SECONDS -lt $deadline ] || fail "waited ten minutes for: $*"
        sleep 1
    done
}

head -c 1024 /dev/urandom >"$state/munge.key" && chmod 600 "$state/munge.key"
munged --foreground --force --socket "$state/munge.socket" --key-file "$state/munge.key" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" 2>"$state/munge.log" &
await test -S "$state/munge.socket"

start_accounting() {
    local database=(--no-defaults --user=root --datadir="$state/database")
    mariadb-install-db "${database[@]}" --auth-root-authentication-method=normal >"$state/database.log" 2>&1
    mariadbd "${database[@]}" --bind-address=127.0.0.1 --socket="$state/database.socket" 2>>"$state/database.log" &
    await mariadb-admin --no-defaults --socket="$state/database.socket" ping
    printf '%s\n' "AuthInfo=socket=$state/munge.socket" DbdHost=localhost DbdAddr=127.0.0.1 SlurmUser=root \
        "PidFile=$state/accounting.pid" StorageType=accounting_storage/mysql StorageHost=127.0.0.1 StorageUser=root \
        >/etc/slurm/slurmdbd.conf
    chmod 600 /etc/slurm/slurmdbd.conf
    printf '%s\n' AccountingStorageType=accounting_storage/slurmdbd AccountingStorageHost=127.0.0.1 \
        "AccountingStoragePass=$state/munge.socket" >>/etc/slurm/slurm.conf
    slurmdbd -D 2>"$state/accounting.log" &
    await sacctmgr --immediate add cluster geosss
    sacctmgr --immediate add account trial >/dev/null
    sacctmgr --immediate add user root account=trial >/dev/null
}

start_cluster() {
    slurmctld -D 2>"$state/controller.log" &
    slurmd -D 2>"$state/node.log" &
    await sh -c 'sinfo --noheader --format %t | grep -qx idle'
}

# Prints the id of a sampling job that is running, and fails if there is none.
running_chains() {
    squeue --noheader --states RUNNING --format '%i %k' | awk '/chains/ && !found++ {print $1} END {exit !found}'
}
