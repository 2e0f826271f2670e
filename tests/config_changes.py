"""Another valid value for every key that tunes a product, found from the schema where it can be."""

from functools import reduce
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from hazatlas.config.load import load_config
from hazatlas.core.errors import InputError

SECTIONS = ("figures", "ec8", "disaggregation", "risk", "structure", "soil", "atlas")
_BY_HAND = {
    "percentiles": [84],
    "figures.formats": ["svg"],
    "figures.colormap": "viridis",
    "ec8.maps": ["ag", "k"],
    "ec8.zonation": [{"map": "ec8_ag_475yr", "limits": [0.1]}],
    "ec8.reference_return_period": 2475,
    "ec8.fit.bounds.F0": [1.05, 1.5],
    "ec8.fit.bounds.TB": [0.02, 0.05],
    "ec8.fit.bounds.TC": [0.45, 2.0],
    "ec8.fit.bounds.TD": [3.0, 4.0],
    "ec8.fit.longest_period": 1.5,
    "ec8.fit.td_tolerance": 1.0,
    "ec8.design.spectrum_type": 2,
    "ec8.design.behaviour_factor": 3.0,
    "ec8.design.site_category": "C",
    "disaggregation.magnitude_bin": 0.5,
    "disaggregation.distance": "rrup",
    "disaggregation.type_2_magnitude": 8.0,
    "structure.period": 0.5,
    "soil.record_units": "g",
    "soil.record_step": 0.01,
    "soil.phi_ss": 0.3,
    "soil.seed": 1,
    "soil.simulations": 3,
    "soil.stochastic_motions": 7,
    "soil.response.max_iterations": 1,
    "soil.response.strain_limit_percent": 0.001,
    "soil.response.tolerance_percent": 20,
    "atlas.title": "Mine",
    "atlas.curve_cells": 1,
}


def nested(key, value):
    """`a.b`, 1 as {"a": {"b": 1}}."""
    return reduce(lambda inner, name: {name: inner}, reversed(key.split(".")), value)


def changes():
    """By dotted key, a value that is not the default. Keys that name files are left out."""
    found, defaults = dict(_BY_HAND), load_config()
    for section in SECTIONS:
        for key, candidates in _candidates(section, getattr(defaults, section)):
            valid = (value for value in candidates if _is_valid(key, value))
            if key not in found and (value := next(valid, None)) is not None:
                found[key] = value
    return found


def _candidates(above, section):
    for name, field in type(section).model_fields.items():
        key, value = f"{above}.{name}", getattr(section, name)
        if isinstance(value, BaseModel):
            yield from _candidates(key, value)
        elif get_origin(field.annotation) is Literal:
            yield key, [other for other in get_args(field.annotation) if other != value]
        elif isinstance(value, bool):
            yield key, [not value]
        elif isinstance(value, int | float):
            yield key, [type(value)(value * factor) for factor in (0.5, 1.5)]
        elif isinstance(value, tuple) and value and isinstance(value[0], float):
            yield key, [[each / 2 for each in value]]


def _is_valid(key, value):
    try:
        return bool(load_config(overrides=nested(key, value)))
    except InputError:
        return False
