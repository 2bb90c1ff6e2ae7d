# examples/inside_pymc.py, in an environment of its own, against the posterior that is known in closed form.
. "$(dirname "$0")/../common.sh"
enter_empty pymc
install_wheel "$PWD/environment" pymc

logged environment/bin/python -c '
import runpy
import numpy as np
import geosss as gs

example = runpy.run_path("examples/inside_pymc.py")
draws, total = example["result"].posterior, example["data"].sum(axis=0)
# With the mean integrated out, and sinh taken for exp / 2, the concentration has a gamma distribution.
count, length = len(example["data"]), np.linalg.norm(total)
kappa = count / (count - length + 0.01)
for values, mean in ((draws["kappa"], kappa), ((1 - draws["mu"].to_numpy() @ total / length) * draws["kappa"], 1 / length)):
    values = np.asarray(values)
    error = values.std() / np.sqrt(gs.relative_ess(values) * values.size)
    assert abs(values.mean() - mean) < 4 * error < 0.2 * mean, (values.mean(), mean, error)'
echo "pymc: with our step inside it, PyMC finds the known posterior."
