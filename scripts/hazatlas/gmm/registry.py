"""Ground-motion models by name. A model's module is imported when it is first asked for."""

import difflib
from importlib import import_module
from pathlib import Path
from typing import TypeVar

from hazatlas.core.errors import InputError
from hazatlas.gmm.base import GroundMotionModel, Scenario
from hazatlas.gmm.coefficients import CoefficientTable

_SHIPPED = {
    "abrahamson_2014": ("AbrahamsonEtAl2014",),
    "akkar_2014": ("AkkarEtAlRjb2014", "AkkarEtAlRepi2014", "AkkarEtAlRhyp2014"),
    "akkar_bommer_2010": ("AkkarBommer2010",),
    "ambraseys_1996": ("Ambraseys1996Italy", "AmbraseysEtAl1996"),
    "atkinson_boore_2003": ("AtkinsonBoore2003SInter", "AtkinsonBoore2003SSlab"),
    "bindi_2011": ("BindiEtAl2011",),
    "boore_2014": ("BooreEtAl2014",),
    "boore_atkinson_2008": ("BooreAtkinson2008",),
    "campbell_2003": ("Campbell2003", "Campbell2003SHARE"),
    "campbell_bozorgnia_2008": ("CampbellBozorgnia2008",),
    "cauzzi_faccioli_2008": ("CauzziFaccioli2008", "FaccioliEtAl2010"),
    "chiou_youngs_2008": ("ChiouYoungs2008",),
    "chiou_youngs_2014": ("ChiouYoungs2014",),
    "lin_lee_2008": ("LinLee2008SInter", "LinLee2008SSlab"),
    "sadigh_1997": ("SadighEtAl1997",),
    "toro_2002": ("ToroEtAl2002", "ToroEtAl2002SHARE"),
    "youngs_1997": ("YoungsEtAl1997SInter", "YoungsEtAl1997SSlab"),
    "zhao_2006": ("ZhaoEtAl2006Asc", "ZhaoEtAl2006SInter", "ZhaoEtAl2006SSlab"),
}
_MODULES = {name: f"hazatlas.gmm.{module}" for module, names in _SHIPPED.items() for name in names}
_models: dict[str, GroundMotionModel] = {}

ModelClass = TypeVar("ModelClass", bound=type[GroundMotionModel])


def gmm_names() -> list[str]:
    """The names of all models, shipped and registered."""
    return sorted(_MODULES.keys() | _models.keys())


def get_gmm(name: str) -> GroundMotionModel:
    """The one instance of the model with this name."""
    if name not in _models:
        if name not in _MODULES:
            close = difflib.get_close_matches(name, gmm_names(), n=3)
            hint = f"The nearest names are {', '.join(close)}. " if close else ""
            raise InputError(
                f"The ground-motion model {name} is not supported. {hint}"
                "docs/ground-motion.md lists the models, and shows how to add your own."
            )
        _models[name] = getattr(import_module(_MODULES[name]), name)()
    return _models[name]


def register_gmm(cls: ModelClass) -> ModelClass:
    """Make a model of your own known by its `name`. Use it as a class decorator."""
    if not (isinstance(cls, type) and issubclass(cls, GroundMotionModel)):
        raise InputError(f"{cls!r} is not a model. Derive a class from GroundMotionModel.")
    declarations = ("name", "inputs", "component", "valid_range")
    missing = [key for key in declarations if not hasattr(cls, key)]
    if missing := missing + sorted(cls.__abstractmethods__):
        raise InputError(f"{cls.__name__} lacks {', '.join(missing)}. Define them in the class.")
    known = Scenario.__dataclass_fields__.keys()
    if unknown := sorted({*cls.inputs, *cls.valid_range} - known):
        raise InputError(
            f"{cls.name} declares {', '.join(unknown)}, which a Scenario does not hold. "
            f"Choose from {', '.join(known)}."
        )
    earlier = _models.get(cls.name)
    # The same class may come again, as when a notebook cell or a plug-in file is run twice.
    if cls.name in _MODULES or (earlier and _origin(type(earlier)) != _origin(cls)):
        raise InputError(f"The name {cls.name} is taken. Give {cls.__name__} another `name`.")
    _models[cls.name] = cls()
    return cls


def registered_files() -> list[Path]:
    """The tables of coefficients of users' own models, on which their results depend."""
    own = [model for name, model in _models.items() if name not in _MODULES]
    held = [value for model in own for cls in type(model).__mro__ for value in vars(cls).values()]
    return sorted({value.path for value in held if isinstance(value, CoefficientTable)})


def _origin(cls: type) -> tuple[str, str]:
    return cls.__module__, cls.__qualname__
