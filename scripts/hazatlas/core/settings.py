"""The base of the small groups of named values that steer a method."""

from itertools import pairwise

from pydantic import AfterValidator, BaseModel, ConfigDict


class Section(BaseModel):
    """Named values, checked when they are made. The config is built of these.

    The docstring under each field is its line in docs/config.md, which `make docs` writes.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _ascending(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError("The values must ascend. Sort them, and give each only once.")
    return values


Ascending = AfterValidator(_ascending)
