"""Plain records of arrays and numbers as bytes, for the caches.

Unlike a pickle, reading runs no code: it only fills in the library's own data classes.
"""

import json
import math
import re
import struct
from collections.abc import Callable
from dataclasses import is_dataclass
from enum import Enum
from functools import cache
from importlib import import_module
from itertools import chain
from typing import Any

import numpy as np
from isal.isal_zlib import crc32

_OWN_MODULE = re.compile(r"hazatlas\.(core|gmm|model|hazard)\.[a-z][\w.]*")
_CONTAINERS = {kind.__name__: kind for kind in (list, tuple, frozenset)}
_HEAD = struct.Struct("<IIQ")  # the CRC of the rest, a spare word, and the length of the text


def encode(value: Any, name_of: Callable[[Any], str] | None = None) -> bytes:
    """An object that stands twice is stored once. Any of another class is stored by its name."""
    records: list[Any] = []
    blob = bytearray()
    seen: dict[int, tuple[int, Any]] = {}

    def record(item: Any) -> list[Any]:
        kind = type(item)
        if isinstance(item, np.ndarray):
            blob.extend(bytes(-len(blob) % 16))
            start = len(blob)
            blob.extend(item.tobytes())
            return ["array", item.dtype.str, item.shape, start]
        if kind.__name__ in _CONTAINERS:
            return [kind.__name__, *map(refer, item)]
        if isinstance(item, dict):
            return ["dict", *map(refer, chain(*item.items()))]
        if isinstance(item, range):
            return ["range", item.start, item.stop]
        if isinstance(item, Enum | tuple) or is_dataclass(item):
            state = (
                item.name
                if isinstance(item, Enum)
                else [*item]
                if isinstance(item, tuple)
                else vars(item)
            )
            return ["object", kind.__module__, kind.__name__, refer(state)]
        if name_of is None:
            raise TypeError(f"A {kind.__name__} cannot be stored.")
        return ["named", name_of(item)]

    def refer(item: Any) -> Any:
        item = item.item() if isinstance(item, np.generic) else item
        if item is None or isinstance(item, str | int | float):
            return item
        if id(item) not in seen:
            records.append(record(item))
            seen[id(item)] = len(records) - 1, item  # held, so that its id is not used again
        return [seen[id(item)][0]]

    refer([value])
    text = json.dumps(records, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 16)
    return _HEAD.pack(crc32(blob, crc32(text)), 0, len(text)) + text + blob


def decode(data: bytes, named: Callable[[str], Any] | None = None) -> Any:
    """The inverse of `encode`. Raises ValueError if the bytes are damaged."""
    body = memoryview(bytearray(data))[_HEAD.size :]  # a copy, so that the arrays are writable
    checksum, _, length = _HEAD.unpack_from(data) if body else (None, 0, 0)
    if crc32(body) != checksum:
        raise ValueError("The checksum is wrong.")
    blob = body[length:]
    built: list[Any] = []
    for kind, *parts in json.loads(bytes(body[:length])):
        if kind == "array":
            built.append(
                np.frombuffer(blob, parts[0], math.prod(parts[1]), parts[2]).reshape(parts[1])
            )
            continue
        items = [built[part[0]] if isinstance(part, list) else part for part in parts]
        if kind in _CONTAINERS:
            built.append(_CONTAINERS[kind](items))
        elif kind == "dict":
            built.append(dict(zip(items[::2], items[1::2], strict=True)))
        elif kind == "named" and named:
            built.append(named(*items))
        else:
            built.append(range(*items) if kind == "range" else _instance(*items))
    return built[-1][0]


@cache
def _own(module: str, name: str) -> Any:
    return getattr(import_module(module), name, None) if _OWN_MODULE.fullmatch(module) else None


def _instance(module: str, name: str, state: Any) -> Any:
    kind = _own(module, name)
    if isinstance(kind, type) and kind.__module__ == module:
        if issubclass(kind, Enum):
            return kind[state]
        if issubclass(kind, tuple):
            return tuple.__new__(kind, state)
        if is_dataclass(kind):
            instance = object.__new__(kind)
            vars(instance).update(state)
            return instance
    raise ValueError(f"{module}.{name} is not a data class of hazatlas.")
