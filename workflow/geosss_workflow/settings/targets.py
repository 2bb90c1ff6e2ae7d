"""The keys of each kind of target."""

import itertools
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator, create_model

from geosss.targets.catalogue import KINDS
from geosss_workflow import located
from geosss_workflow.settings import values
from geosss_workflow.settings.values import UNSET, Section, described, no_such_file, one_of, refusing

EXPLICIT_ROWS = ("modes", "matrix", "points")  # given outright, these replace what a seed would draw


def dimension(target: Mapping[str, Any]) -> int:
    """Return the length of the target's unit vector, or 0 for a model, whose size only its file knows."""
    rows = next((target[key] for key in EXPLICIT_ROWS if key in target), None)
    return 4 if target["kind"] == "registration" else len(rows[0]) if rows else target.get("dim", 0)


def has_gradient(target: Mapping[str, Any]) -> bool:
    return target["kind"] != "function" or "gradient" in target


Dim = Annotated[values.Whole, Field(ge=2, le=100_000)]
Kappa = Annotated[values.Number, Field(ge=0, le=10**9)]
Row = Annotated[list[values.Number], Field(min_length=2)]
Direction = Annotated[Row, refusing(lambda row: not any(row), "{} is no direction.".format)]
_ONE_LENGTH = refusing(lambda rows: len(set(map(len, rows))) != 1, lambda rows: "it needs rows of one length.")
_JoinedList = Annotated[list[str], Field(min_length=1), AfterValidator(",".join)]
ChainNames = Annotated[str | _JoinedList, described('a chain, a list of chains, or "all"')]


class TargetKeys(Section):
    kind: Annotated[str, one_of(*KINDS, "function")]

    def _needs_either(self, key: str, **sizes: str) -> Iterator[str]:
        """Yield what is wrong where the rows under `key` may be given outright, or else be drawn in these sizes."""
        rows = getattr(self, key)
        for name, axis in sizes.items():
            size = getattr(self, name)
            if not rows and size is None:
                yield f"{name} is missing, and so is {key}: give one of them."
            elif rows and size not in (None, implied := len(rows if axis == "rows" else rows[0])):
                yield f"{name} is {size}, but {key} implies {implied}."


class UniformKeys(TargetKeys):
    dim: Dim


class VMFKeys(UniformKeys):
    kappa: Kappa
    seed: values.Natural = 0


class MixtureKeys(TargetKeys):
    dim: Dim = UNSET
    components: values.Count = UNSET
    kappa: Annotated[Kappa | list[Kappa], described("a number from 0 to 1e9, or a list of such")]
    seed: values.Natural = 0
    modes: Annotated[list[Direction], _ONE_LENGTH] = UNSET
    weights: list[values.Positive] = UNSET

    def conflicts(self) -> Iterator[str]:
        yield from self._needs_either("modes", dim="columns", components="rows")
        for key, numbers in (("weights", self.weights), ("kappa", self.kappa)):
            if isinstance(numbers, list) and len(numbers) != (len(self.modes) if self.modes else self.components):
                yield f"{key} must have one number for each component."


class BinghamKeys(TargetKeys):
    dim: Dim = UNSET
    kappa: Kappa = UNSET
    seed: values.Natural = 0
    matrix: Annotated[list[Row], _ONE_LENGTH] = UNSET
    linear: Row = UNSET

    def conflicts(self) -> Iterator[str]:
        yield from self._needs_either("matrix", dim="columns")
        if not self.matrix and self.kappa is None:
            yield "kappa is missing, and so is matrix: give one of them."
        if self.matrix and self.kappa is not None:
            yield "kappa has no effect beside a matrix: scale the matrix instead."
        if self.matrix and len(self.matrix) != len(self.matrix[0]):
            yield "matrix must be square."
        if self.linear and len(self.linear) != (dim := dimension(self.as_dict())):
            yield f"linear must have {dim} numbers."


class CurveKeys(TargetKeys):
    dim: Dim = UNSET
    kappa: Kappa
    knots: values.Count = 10
    stride: values.Positive = 0.5
    seed: values.Natural = 0
    points: Annotated[list[Direction], _ONE_LENGTH] = UNSET

    def conflicts(self) -> Iterator[str]:
        yield from self._needs_either("points", dim="columns")
        directions = [[x / math.hypot(*point) for x in point] for point in self.points or ()]
        if any(math.dist(a, [-x for x in b]) < 1e-6 for a, b in itertools.pairwise(directions)):
            yield "points has antipodal neighbours, which no one shortest arc joins: put a point between them."


class RegistrationKeys(TargetKeys):
    target: values.PathName  # a PDB code or a file
    source: values.PathName
    target_chain: ChainNames = UNSET
    source_chain: ChainNames = UNSET
    sigma: values.Positive = 1
    omega: Annotated[values.Number, Field(gt=0, lt=1)] = 0.4


class FunctionKeys(TargetKeys):
    file: Annotated[values.PathName, refusing(lambda name: not Path(located(name)).is_file(), no_such_file)]
    function: values.Text = "log_prob"
    gradient: values.Text = UNSET
    inputs: list[values.PathName] = UNSET
    space: values.Text = UNSET
    dim: Dim = UNSET
    parameters: values.Parameters = Field(default_factory=dict)

    def conflicts(self) -> Iterator[str]:
        if bool(self.dim) == bool(self.space):
            yield "kind: function needs either dim, or as space the name of a model's dict in its file."
        if self.space and self.gradient:
            yield "gradient is of no use with a space: remove it."


# A kind without a class of its own takes `dim`, and the keys that its catalogue lists.
_PARAMETER: Any = (values.Parameter, UNSET)
_MODELS: dict[str, type[TargetKeys]] = {
    name: create_model(name, __base__=UniformKeys, **dict.fromkeys(kind.keys, _PARAMETER))
    for name, kind in KINDS.items()
}
_MODELS.update(
    vmf=VMFKeys,
    vmf_mixture=MixtureKeys,
    bingham=BinghamKeys,
    curve=CurveKeys,
    registration=RegistrationKeys,
    function=FunctionKeys,
)


def validate_target(entries: Any) -> TargetKeys:
    """Check the `kind` alone, and then all the entries against the model of that kind."""
    kind = {key: entries[key] for key in entries.keys() & {"kind"}} if isinstance(entries, dict) else entries
    return _MODELS[TargetKeys.model_validate(kind).kind].model_validate(entries)


AnyTarget = Annotated[TargetKeys, PlainValidator(validate_target)]
