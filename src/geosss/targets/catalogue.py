"""The one list of targets. Their public names and the config's kinds follow from it, so it needs no NumPy."""

from typing import NamedTuple


class Kind(NamedTuple):
    name: str
    maker: str  # "module:callable" in this folder, which takes the config's keys as its arguments
    public: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()  # besides `dim`; only for a kind that the config's schema does not spell out
    has_exact_draws: bool = False  # in general: the leaderboard knows the exceptions

    @property
    def path(self) -> str:
        return f"geosss.targets.{self.maker}"

    @property
    def module(self) -> str:
        return self.path.partition(":")[0]


_KINDS = (
    Kind("uniform", "mixture:make_uniform", ("Uniform",), has_exact_draws=True),
    Kind("vmf", "mixture:make_mixture", ("VonMisesFisher",), has_exact_draws=True),
    Kind("vmf_mixture", "mixture:make_mixture", ("MixtureModel",), has_exact_draws=True),
    Kind("bingham", "bingham:make_bingham", ("Bingham", "BinghamFisher"), has_exact_draws=True),
    Kind("peak", "peak:Peak", keys=("seed",)),
    Kind("curve", "curve:make_curve", ("SlerpCurve", "CurvedVonMisesFisher")),
    Kind("registration", "registration:make_registration", ("RigidRegistration",)),
)
KINDS = {kind.name: kind for kind in _KINDS}
