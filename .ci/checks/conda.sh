# --sdm conda, with only Snakemake on the host. It needs conda or micromamba.
. "$(dirname "$0")/../common.sh"
need uv
run_locally
if ! command -v conda >/dev/null; then
    [ -d "$work/conda-itself" ] || micromamba create --quiet --yes --prefix "$work/conda-itself" --channel conda-forge conda
    PATH=$PATH:$work/conda-itself/condabin
fi

enter_empty conda
uv venv --quiet --python "$(command -v python)" host
uv pip install --quiet --python host --constraint "$root/requirements.lock" snakemake
! host/bin/python -c 'import numpy' 2>/dev/null || fail "the host has more than Snakemake"
printf 'channels: [conda-forge]\nchannel_priority: strict\n' >condarc
# Without the project's environment on the PATH, no job can fall back on it.
logged env CONDARC="$PWD/condarc" PATH="$PWD/host/bin:${PATH#*:}" \
    snakemake -c8 all leaderboard --sdm conda --conda-prefix "$work/conda-environments" "${small[@]}"

# Other builds of the libraries may round differently, which a chain amplifies. Counts of rejections seldom feel it.
cmp {"$work/local",.}/results/figure_data/fig07_rejections.csv
echo "conda: every output was built, with only Snakemake on the host."
