"""The decorator for Numba kernels, with a disk cache that cannot go stale, race or break a run."""

import hashlib
import inspect
import logging
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from hazatlas.core.fingerprint import code_digest
from hazatlas.core.paths import kernel_cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums vectorise but keeps NaN and infinity, which mark no-data.
FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_log = logging.getLogger(__name__)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit`, cached in a folder named after the hash of the module and its imports."""

    def compile_lazily(target: Function) -> Function:
        dispatcher: Any = numba.njit(error_model="numpy", **options)(target)
        if not target.__closure__:  # what a closure captured is not in its source
            dispatcher._cache = _KernelCache(target)
        return cast(Function, dispatcher)

    return compile_lazily(function) if function else compile_lazily


class _KernelCache(NullCache):
    """One file a signature, with a checksum.

    Numba's own cache misses a change to a callee in another file, fails on a damaged file, and
    has an index that two jobs can only share under a lock, which some file systems lack.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.folder = kernel_cache_folder() / code_digest(Path(inspect.getfile(function)))
        self.name = f"{function.__module__}.{function.__name__}-{function.__code__.co_firstlineno}"

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        """None makes Numba compile."""
        context.refresh()
        try:
            content = self._file(signature, context).read_bytes()
        except OSError:
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        saved_for, compiled = pickle.loads(payload)
        return CompileResult._rebuild(context, *compiled) if saved_for == signature else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        payload = dumps((signature, compiled._reduce()))
        file = self._file(signature, compiled.target_context)
        partial = file.with_suffix(f".{uuid.uuid4().hex}")  # process ids repeat across nodes
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(payload).digest() + payload)
            partial.replace(file)
        except OSError as error:
            with suppress(OSError):
                partial.unlink()
            _log.warning(
                "Compiled code cannot be kept in %s (%s), so every job compiles anew. "
                "Set NUMBA_CACHE_DIR to a folder that can be written.",
                self.folder.parent,
                error.strerror,
            )

    def _file(self, signature: Any, context: Any) -> Path:
        processor = context.codegen().magic_tuple()
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        key = hashlib.sha256(repr((signature, processor, versions)).encode()).hexdigest()
        return self.folder / f"{self.name}-{key[:16]}.nbc"
