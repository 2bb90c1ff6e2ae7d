# What the checks of .ci/systems share. They run in the project's environment, with their files under $work.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
small=(--snakefile "$root/workflow/Snakefile" --configfile small.yaml)
export NUMBA_CACHE_DIR=$work/numba
export SLURM_CONF=/dev/null # Snakemake's Slurm plugin calls scontrol at every start, which must find no real cluster

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# Runs a command with its output in ./log, which is shown if it fails.
logged() {
    "$@" >log 2>&1 || { tail -n 40 log; fail "$* (in $PWD)"; }
}

log_says() {
    grep -q "$1" log || { tail -n 40 log; fail "$PWD/log does not say: $1"; }
}

# Enters this folder under $work, and gives it the config.
enter() {
    mkdir -p "$work/$1" && cd "$work/$1"
    cp -r "$root/.ci/small.yaml" "$root/examples" .
}

enter_empty() {
    rm -rf "${work:?}/$1"
    enter "$1"
}

# The run that the others are held against.
run_locally() (
    enter local
    logged snakemake -c8 all leaderboard "${small[@]}"
)

same_numbers() {
    python "$root/.ci/same_numbers.py" "$work/local/results" "$@"
}

# Puts a tool on the PATH without changing the project's environment.
need() {
    [ -d "$work/tools" ] || python -m venv "$work/tools"
    [ -x "$work/tools/bin/$1" ] || "$work/tools/bin/pip" install --quiet "$1"
    PATH=$PATH:$work/tools/bin
}

install_from_debian() {
    [ "$(id -u)" = 0 ] || fail "this check needs $*: install that, or run it as root on Debian"
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

need_storage_plugin() {
    command -v rsync >/dev/null || install_from_debian rsync
    [ -d "$work/plugin" ] || pip install --quiet --no-deps --target "$work/plugin" snakemake-storage-plugin-fs sysrsync
    export PYTHONPATH=$work/plugin
}

# Makes the environment $1, and installs there a wheel of the checkout. The other arguments are uv's.
install_wheel() {
    need uv
    pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$1.wheel" "$root"
    uv venv --quiet --python "$(command -v python)" "$1"
    uv pip install --quiet --python "$1" "$1.wheel"/*.whl "${@:2}"
}
