"""OpenQuake's ground-motion models, as our own."""

import difflib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from hazatlas.core.arrays import Floats
from hazatlas.core.errors import InputError
from hazatlas.core.fingerprint import file_digest
from hazatlas.core.measures import PGA, PGV, Imt
from hazatlas.core.sites import ORDINARY_ROCK, SITE_PARAMETERS
from hazatlas.gmm import terms
from hazatlas.gmm.base import LN_CERTAIN, GroundMotionModel, OutOfRange, Scenario
from hazatlas.gmm.bridge.process import BridgeError, Refusal, ask, openquake_version

_VALUES_A_REQUEST = 500_000  # scenarios times measures, which bounds the far end's time and memory
_UNKNOWN_DEPTH = -999.0  # at which OpenQuake's models infer a basin depth from Vs30
_THEIR_NAMES = {field.name: field.name for field in fields(Scenario)} | {
    name: parameter.columns[0] for name, parameter in SITE_PARAMETERS.items()
}
_OUR_NAMES = {theirs: ours for ours, theirs in _THEIR_NAMES.items()}
# Inputs that follow from a Scenario's fields. OpenQuake takes the path through volcanic zones as 0.
_DERIVED: dict[str, Sequence[str]] = {"zbot": ("ztor", "width", "dip"), "rvolc": ()}
_COMPONENTS = {
    "GEOMETRIC_MEAN": terms.GEOMETRIC_MEAN,
    "GREATER_OF_TWO_HORIZONTAL": terms.LARGER_HORIZONTAL,
    "": "unstated",
}
_UNDECLARED = re.compile(r"(?:recarray has no attribute|no field of name) '?(\w+)")
_TRIED = (PGA, Imt(0.05), Imt(1.0), Imt(5.0), Imt(10.0), PGV)  # extrapolation may read more
_USUAL_PERIODS = (
    0, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5,
)  # fmt: skip


@dataclass(frozen=True, kw_only=True, repr=False)
class BridgedModel(GroundMotionModel):
    """A model that OpenQuake evaluates. It is plain data, so it can be stored and read back."""

    name: str
    component: str
    has_tau: bool
    their_inputs: frozenset[str]
    measures: frozenset[str]  # the kinds that it declares; none where it does not say
    magnitudes: tuple[float, ...]  # the first and last of its table, if it is one
    toml: str
    folder: str  # that its files are relative to; empty if it names none
    paths: tuple[str, ...]
    digest: str  # of those files
    part: int  # of a mixture
    bridge_version: str

    is_slow = True

    @property
    def inputs(self) -> frozenset[str]:  # type: ignore[override]
        groups = (_DERIVED[n] if n in _DERIVED else [_OUR_NAMES[n]] for n in self.their_inputs)
        return frozenset().union(*groups)

    @property
    def valid_range(self) -> Mapping[str, tuple[float, float]]:  # type: ignore[override]
        # OpenQuake's equations state none.
        return {"mag": (self.magnitudes[0], self.magnitudes[1])} if self.magnitudes else {}

    @property
    def splits_sigma(self) -> bool:
        return self.has_tau

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(map(Path, self.paths))

    @property
    def imts(self) -> tuple[Imt, ...]:
        """PGA and the usual periods, as far as it gives them."""
        usual = (Imt(float(period)) for period in _USUAL_PERIODS)
        return tuple(imt for imt in usual if not _why_not(self, imt))

    def check_imt(self, imt: Imt) -> None:
        if reason := _why_not(self, imt):
            raise InputError(
                f"{self.name} cannot give {imt}: {reason}. Leave it out, or take another model."
            )

    def ln_median_and_sigma(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        return self._checked_pair(scenario, imts, split=False)

    def tau_and_phi(self, scenario: Scenario, imts: Sequence[Imt]) -> tuple[Floats, Floats]:
        if not self.splits_sigma:
            return super().tau_and_phi(scenario, imts)
        return self._checked_pair(scenario, imts, split=True)

    def _checked_pair(
        self, scenario: Scenario, imts: Sequence[Imt], split: bool
    ) -> tuple[Floats, Floats]:
        for imt in imts:
            self.check_imt(imt)
        try:
            first, second = self.pair(scenario, imts, split)
        except Refusal as error:
            raise OutOfRange(
                f"{self.name} fails in OpenQuake ({error}). Keep the sources and sites within "
                "its range, or take another model."
            ) from None
        return first, second

    def pair(self, scenario: Scenario, imts: Sequence[Imt], split: bool = False) -> Floats:
        """[(ln median, sigma) or (tau, phi), imt, *scenario shape], with no check of `imts`."""
        if (version := openquake_version()) != self.bridge_version:
            raise BridgeError(
                f"{self.name} was read with OpenQuake {self.bridge_version}, and this is "
                f"{version}. Use one version for a whole run."
            )
        columns = self._columns(scenario)
        # Only the inputs count, so that an axis which the model does not read costs nothing.
        shape = np.broadcast_shapes((1,) * len(scenario.shape), *map(np.shape, columns.values()))
        flat = {
            name: values.ravel() if values.size == 1 else np.broadcast_to(values, shape).ravel()
            for name, values in columns.items()
        }
        words = {each.columns[0]: each.words for each in SITE_PARAMETERS.values() if each.words}
        found = np.empty((2, len(imts), math.prod(shape)))
        step = max(_VALUES_A_REQUEST // max(len(imts), 4), 1)
        for start in range(0, found.shape[2] if imts else 0, step):
            rows = slice(start, start + step)
            found[:, :, rows] = ask(
                "motion",
                {name: each if each.size == 1 else each[rows] for name, each in flat.items()},
                model=[self.toml, self.folder, self.digest],
                part=self.part,
                imts=list(map(str, imts)),
                words=words,
                split=split,
            )[1]["pair"]
        np.clip(found, -LN_CERTAIN, LN_CERTAIN, out=found)
        return np.broadcast_to(found.reshape(2, len(imts), *shape), (2, len(imts), *scenario.shape))

    def _columns(self, scenario: Scenario) -> dict[str, Floats]:
        """The inputs, by OpenQuake's names and conventions."""
        columns = {}
        for name in self.inputs:
            if getattr(scenario, name) is None:
                raise InputError(f"{self.name} needs {name}. Set it in the Scenario.")
            values = np.asarray(getattr(scenario, name), float)
            if name == "rake":  # OpenQuake has no undetermined mechanism
                values = np.nan_to_num(values, nan=0.0)
            elif name in SITE_PARAMETERS and SITE_PARAMETERS[name].inferable:
                values = np.nan_to_num(values, nan=_UNKNOWN_DEPTH)
            elif np.isnan(values).any():  # a model might take it for some class
                raise InputError(
                    f"{self.name} needs {_THEIR_NAMES[name]}, which is unknown here. "
                    "Give it in the site model."
                )
            columns[_THEIR_NAMES[name]] = values
        if "zbot" in self.their_inputs:
            height = columns["width"] * np.sin(np.radians(columns["dip"]))
            columns["zbot"] = columns["ztor"] + height
        if "rvolc" in self.their_inputs:
            columns["rvolc"] = np.zeros(())
        return columns

    def __repr__(self) -> str:
        return f"BridgedModel({self.name})"


def bridged_models(
    text: str, attributes: Mapping[str, str], folder: Path
) -> list[tuple[BridgedModel, float]]:
    """The model that a logic tree writes so, as its lognormal parts and their shares."""
    name = _one_line(text, attributes)
    try:
        stated = ask("read", text=text, attributes=attributes, folder=str(folder.absolute()))[0]
        if stated["name"] not in (known := ask("names")[0]["models"]):
            close = difflib.get_close_matches(stated["name"], known, n=3)
            raise InputError(
                f"Neither hazatlas nor OpenQuake {openquake_version()} has the ground-motion model "
                f"{stated['name']}. "
                + (f"The nearest names are {', '.join(close)}." if close else "Correct the name.")
            )
        place = str(folder.absolute()) if stated["files"] else ""
        digest = " ".join(file_digest(Path(path)) for path in stated["files"])
        parts = ask("describe", model=[stated["toml"], place, digest])[0]["parts"]
    except Refusal as error:
        raise InputError(
            f"OpenQuake cannot build {name} ({error}). Correct its arguments, and keep any file "
            f"that they name in {folder}."
        ) from None
    if abs(sum(part["share"] for part in parts) - 1) > 1e-6 or min(p["share"] for p in parts) < 0:
        raise InputError(f"The weights inside {name} do not sum to 1. Correct them.")
    models = []
    for index, part in enumerate(parts):
        component = part["component"]
        model = BridgedModel(
            name=name if len(parts) == 1 else f"{name}, part {index + 1}",
            component=_COMPONENTS.get(component)
            or (component.replace("_", " ").lower() if component.isupper() else component),
            has_tau=part["splits_sigma"],
            their_inputs=frozenset(part["inputs"]),
            measures=frozenset(part["measures"]),
            magnitudes=tuple(part["magnitudes"]),
            toml=stated["toml"],
            folder=place,
            paths=tuple(stated["files"]),
            digest=digest,
            part=index,
            bridge_version=openquake_version(),
        )
        models.append((_with_all_inputs(model), part["share"]))
    return models


def _one_line(text: str, attributes: Mapping[str, str]) -> str:
    """`Name`, or `Name(key = value, ...)`."""
    lines = [line.strip() for line in text.splitlines()]
    first, *rest = [line for line in lines if line and not line.startswith("#")]
    rest += [f"{key} = {value}" for key, value in attributes.items()]
    return first.strip("[] ") + (f"({', '.join(rest)})" if rest else "")


def _with_all_inputs(model: BridgedModel) -> BridgedModel:
    """Some models read more than they declare, and in OpenQuake live on others' inputs."""
    if lacking := sorted(model.their_inputs - _OUR_NAMES.keys() - _DERIVED.keys()):
        raise InputError(
            f"{model.name} needs {', '.join(lacking)}, which hazatlas cannot give a model. "
            "Take another model."
        )
    found = _UNDECLARED.search(" ".join(_why_not(model, imt) for imt in _TRIED))
    if not found or found[1] in model.their_inputs:
        return model
    return _with_all_inputs(replace(model, their_inputs=model.their_inputs | {found[1]}))


@lru_cache(maxsize=4096)
def _why_not(model: BridgedModel, imt: Imt) -> str:
    if model.measures and imt.kind not in model.measures:
        return f"it has {', '.join(sorted(model.measures))}"
    return _trial(model, imt)


def _trial(model: BridgedModel, imt: Imt) -> str:
    """What goes wrong for a typical rupture, if anything."""
    try:
        pair = model.pair(model.typical_scenario(ORDINARY_ROCK), [imt])
    except Refusal as error:
        period = str(error) == f"KeyError: {imt}"
        return "it is not in its table" if period else f"OpenQuake says {error}"
    return "" if np.isfinite(pair).all() and pair.any() else "OpenQuake gives no value"
