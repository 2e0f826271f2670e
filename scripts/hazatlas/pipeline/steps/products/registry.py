"""The map products. Each is a module here, which lists its layers and computes their values."""

from importlib import import_module
from types import ModuleType

MAP_PRODUCTS = ("pot", "ec8", "disaggregation", "risk")


def catalog(product: str) -> ModuleType:
    """A product's module."""
    return import_module(f"hazatlas.pipeline.steps.products.{product}")
