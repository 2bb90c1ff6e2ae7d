"""The list of built-in targets, from which their public names and the config's kinds follow. It imports no NumPy."""

from typing import NamedTuple


class Kind(NamedTuple):
    """A family of targets, as a config names it under `kind`."""

    name: str
    path: str  # "module:callable", which takes the config's keys as its arguments
    public: tuple[str, ...] = ()  # the names in its module that become `gs.` names
    keys: tuple[str, ...] = ()  # besides `dim`; only for a kind that the config's models do not spell out
    has_exact_draws: bool = False  # as a rule; the leaderboard handles exceptions, such as a Bingham-Fisher

    @property
    def module(self) -> str:
        return self.path.partition(":")[0]


_KINDS = (
    Kind("uniform", "geosss.targets.mixture:make_uniform", ("Uniform",), has_exact_draws=True),
    Kind("vmf", "geosss.targets.mixture:make_mixture", ("VonMisesFisher",), has_exact_draws=True),
    Kind("vmf_mixture", "geosss.targets.mixture:make_mixture", ("MixtureModel",), has_exact_draws=True),
    Kind("bingham", "geosss.targets.bingham:make_bingham", ("Bingham", "BinghamFisher"), has_exact_draws=True),
    Kind("peak", "geosss.targets.peak:Peak", keys=("seed",)),
    Kind("curve", "geosss.targets.curve:make_curve", ("SlerpCurve", "CurvedVonMisesFisher")),
    Kind("registration", "geosss_structures.posterior.registration:make_registration", ("RigidRegistration",)),
)
KINDS = {kind.name: kind for kind in _KINDS}
