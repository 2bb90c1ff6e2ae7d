# Dry runs: the platforms of docs/platforms.md get the whole lock file from wheels, the developers' tools included.
. "$(dirname "$0")/../common.sh"
need uv
enter_empty wheels

dry_run() {
    # connection-pool is plain Python with no wheel, and so needs no compiler.
    uv pip install --dry-run --target nothing --python-platform "$1" --python-version "$2" \
        --only-binary :all: --no-binary connection-pool "${@:3}"
}
locked=(--no-deps --requirement "$root/requirements.lock")

for platform in x86_64-manylinux_2_28 aarch64-manylinux_2_28 aarch64-apple-darwin x86_64-apple-darwin; do
    for python in 3.11 3.12 3.13; do
        logged dry_run $platform $python "${locked[@]}"
    done
    [ $platform = x86_64-apple-darwin ] || logged dry_run $platform 3.14 "${locked[@]}" --no-binary immutables
done
logged dry_run x86_64-manylinux_2_17 3.11 --requirement "$root/pyproject.toml"
! dry_run x86_64-manylinux_2_17 3.11 "${locked[@]}" >log 2>&1 || fail "the lock file now has wheels for glibc 2.17"
log_says "no usable wheels"
echo "wheels: every platform that docs/platforms.md names has them."
