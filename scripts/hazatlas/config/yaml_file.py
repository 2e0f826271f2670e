"""One YAML file as plain data, with the line of every key."""

import logging
import re
from pathlib import Path
from typing import Any

import yaml

from hazatlas.config.base import Located
from hazatlas.core.errors import InputError

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000  # aliases can multiply a small file

KeyPath = tuple[str | int, ...]
Origins = dict[KeyPath, tuple[Path, int]]

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def read_yaml(path: Path) -> tuple[dict[str, Any], Origins]:
    """The file's mapping, and where each key and list entry stands."""
    reader = _Reader(path)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError("A config may hold 1 MB at most. Is this the right file?", file=path)
        # Given bytes, YAML detects UTF-8 and UTF-16 by their marks.
        root = yaml.compose(path.read_bytes(), Loader=yaml.SafeLoader)
        values = {} if root is None else reader.convert(root, ())
    except OSError as error:
        raise InputError(f"{error.strerror}. Check the path.", file=path) from error
    except yaml.reader.ReaderError as error:
        raise InputError("This is not Unicode text. Save it as UTF-8.", file=path) from error
    except yaml.MarkedYAMLError as error:
        cure = "Check the brackets, and indent with spaces."
        if "\N{NO-BREAK SPACE}".encode() in path.read_bytes():
            cure = "It holds no-break spaces, as text from a web page does. Type plain ones."
        raise InputError(
            f"This is not valid YAML: {error.problem}. {cure}",
            file=path,
            place=error.problem_mark.line + 1 if error.problem_mark else None,
        ) from error
    except RecursionError as error:
        raise InputError("It is nested too deeply. Remove the loop.", file=path) from error
    if not isinstance(values, dict):
        raise InputError("A config is a mapping. Write lines of `key: value`.", file=path)
    if not values:
        logging.getLogger(__name__).warning("%s sets no key, and changes nothing.", path)
    return values, reader.origins


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.origins: Origins = {}

    def convert(self, node: yaml.Node, keys: KeyPath) -> Any:
        self.origins.setdefault(keys, (self.path, node.start_mark.line + 1))
        if len(self.origins) > MAX_VALUES:
            raise InputError(f"It has over {MAX_VALUES:,} values. Shorten it.", file=self.path)
        if isinstance(node, yaml.SequenceNode):
            return [self.convert(item, (*keys, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            mapping = {}
            for key, value in node.value:
                name, line = str(key.value), key.start_mark.line + 1
                if name in mapping:
                    raise InputError(
                        f"The key {name!r} is given twice. Keep one.", file=self.path, place=line
                    )
                self.origins[(*keys, name)] = (self.path, line)
                mapping[name] = self.convert(value, (*keys, name))
            return mapping
        return self._scalar(node)

    def _scalar(self, node: Any) -> Any:
        """YAML 1.1 would read 050 as 40, 1:30 as 90 and 1e-4 as text; numbers here are decimal."""
        if node.style is None and _DECIMAL.fullmatch(node.value):
            return int(node.value) if node.value.lstrip("+-").isdigit() else float(node.value)
        if node.tag.endswith(":null"):
            return None
        if node.tag.endswith(":bool"):
            return node.value.lower() in ("true", "yes", "on")
        text = Located(node.value)
        text.folder = self.path.absolute().parent
        return text
