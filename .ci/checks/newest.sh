# The whole suite on the newest Python that we support, which gets ArviZ 1.x. It runs in a copy of the checkout.
. "$(dirname "$0")/../common.sh"
version=3.13
enter_empty newest

if ! python=$(command -v "python$version") || ! "$python" -c 'import ensurepip' 2>/dev/null; then
    command -v micromamba >/dev/null || fail "this check needs python$version, or micromamba to install it"
    logged micromamba create --yes --prefix "$PWD/python" --channel conda-forge "python=$version"
    python=$PWD/python/bin/python
fi

git clone --quiet "$root" checkout
git -C "$root" diff --binary HEAD | git -C checkout apply --allow-empty
cd checkout
unset NUMBA_CACHE_DIR # as in .ci/run, the tests use the checkout's own cache
export PYTHON=$python
logged ./run python -c "import arviz, sys; assert sys.version.startswith('$version.') and arviz.__version__ >= '1'"
CI=true ./run pytest
echo "newest: the tests pass on Python $version, with ArviZ $(./run python -c 'import arviz; print(arviz.__version__)')."
