# A remote module as snakedeploy sets it up, on the package from a wheel. A server on loopback stands in for GitHub.
. "$(dirname "$0")/../common.sh"
need snakedeploy
run_locally
enter_empty module
install_wheel "$PWD/environment" --constraint "$root/requirements.lock"

# The checkout as it is, under a path that snakedeploy takes for GitHub's.
repository=$PWD/github/owner/geosss
git init --quiet --bare "$repository"
git -C "$root" --git-dir "$repository" --work-tree . add --all
git -C "$root" --git-dir "$repository" --work-tree . -c user.name=check -c user.email= commit --quiet --message Check
git -C "$repository" tag v0
git -C "$repository" update-server-info
python -u -m http.server 0 --bind 127.0.0.1 --directory github >server.log 2>&1 &
trap "kill $!" EXIT
timeout 60 sh -c 'until grep -q port server.log; do sleep 0.2; done'
server=127.0.0.1:$(sed -n 's/.* port \([0-9]*\) .*/\1/p' server.log)

logged snakedeploy deploy-workflow "file://$repository" . --tag v0
sed -i "s/tag=\"v0\"/&, host=\"$server\"/" workflow/Snakefile
grep -q "github(.*$server" workflow/Snakefile || fail "snakedeploy wrote another Snakefile than expected"
export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=url.http://$server/.insteadOf GIT_CONFIG_VALUE_0=https://$server/
export XDG_CACHE_HOME=$PWD/cache no_proxy=127.0.0.1 GITHUB_TOKEN=
deployed() { logged environment/bin/snakemake -c8 "$@" --configfile small.yaml; }

deployed fig1 fig3 fig7 experiments
same_numbers results
deployed fig1 fig3 fig7 experiments
log_says "Nothing to be done"

# The default target. A checkout's results serve a module too, which spares sampling the rest.
rm -r results
cp -a "$work/local/results" .
deployed
! grep -q sample_chains log || fail "the module did not accept the checkout's chains"
grep -q 'id="fig07"' results/index.html || fail "the default target built no page"
deployed --report report.html
echo "module: the numbers equal a local run's."
