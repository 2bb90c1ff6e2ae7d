# The installed package, on the lower bounds of pyproject.toml and nothing that it does not declare.
. "$(dirname "$0")/../common.sh"
enter_empty oldest
install_wheel "$PWD/environment" --resolution lowest-direct --requirement "$root/pyproject.toml"
PATH=$PWD/environment/bin:$PATH

logged python -c '
import geosss as gs
gs.sample(gs.VonMisesFisher([0, 0, 5]), draws=500, seed=1).to_netcdf("draws.nc")'
logged geosss register "$root"/data/{1AKE,4AKE}.cif --out moved.cif
logged geosss paper -c8 all leaderboard --configfile small.yaml
logged geosss paper -c8 all leaderboard --configfile small.yaml
log_says "Nothing to be done"
logged geosss paper --report report.html --configfile small.yaml
echo "oldest: every output and the report were built, with Snakemake $(snakemake --version)."
