# Snakemake's own report holds every figure, the table and the claims.
. "$(dirname "$0")/../common.sh"
run_locally
enter local
logged snakemake --report report.html "${small[@]}"
log_says "Loading script code for rule draw_fig07"
for name in $(cd results/figures && ls fig*.png bingham*.png) table1.csv claims.csv; do
    grep -q "$name" report.html || fail "the report lacks $name"
done
echo "report: it has every figure."
