# Results live in the fs plugin's storage, and the working folder holds nothing that matters.
. "$(dirname "$0")/../common.sh"
need_storage_plugin
run_locally
store=$work/store
stored=(-c8 --shared-fs-usage none --default-storage-provider fs --default-storage-prefix "$store" "${small[@]}")
rm -rf "$store"

# The page's copies are in folders named by a digest, which CPU times change.
files_in() (
    cd "$1" && find . -type f -not -path "./history/*" | sed -E 's#/[0-9a-f]{12}/#/#' | sort -u
)

enter_empty storage
logged snakemake all leaderboard "${stored[@]}"
[ ! -e results ] || fail "results were written outside the storage"
diff <(files_in "$work/local/results") <(files_in "$store/results")
same_numbers "$store/results"
logged snakemake all leaderboard "${stored[@]}"
log_says "Nothing to be done"

enter_empty storage
logged snakemake all leaderboard "${stored[@]}"
log_says "Nothing to be done"

enter_empty storage
logged snakemake experiments "${stored[@]}"
grep -q 'id="fig07"' "$store/results/index.html" || fail "the page lost the paper's section, which is in the storage"

logged snakemake fig7 "${stored[@]}" --config seed=7
! same_numbers "$store/results" 2>log || fail "another seed gave the same numbers"
log_says "fig07"
logged snakemake fig7 "${stored[@]}"
same_numbers "$store/results"
echo "storage: the numbers equal a local run's, a second run does nothing, and another seed runs again."
