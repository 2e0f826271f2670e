"""The decorator for Numba kernels, with a disk cache that cannot go stale, race or break a run."""

import fcntl
import hashlib
import inspect
import logging
import pickle
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from hazatlas.core.fingerprint import code_digest
from hazatlas.core.paths import kernel_cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums vectorise but keeps NaN and infinity, which mark no-data.
FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_PATIENCE_SECONDS = 30.0
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_log = logging.getLogger(__name__)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit`, cached in a folder named after the hash of the module and its imports."""

    def compile_lazily(target: Function) -> Function:
        dispatcher: Any = numba.njit(**_OPTIONS | options)(target)
        # What a closure captured is not in its source. NUMBA_DISABLE_JIT gives back the target.
        if not target.__closure__ and dispatcher is not target:
            dispatcher._cache = cache = _KernelCache(target)
            dispatcher.compile = cache.one_at_a_time(dispatcher.compile)
        return cast(Function, dispatcher)

    return compile_lazily(function) if function else compile_lazily


def leaf_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and becomes a part of each kernel that calls it.

    It counts no references to its arrays, and Python cannot call it, which spares compiling.
    """
    options = {"no_cpython_wrapper": True, "_nrt": False, "forceinline": True}
    return kernel(fastmath={"contract"}, **options)(function)


def prepare() -> None:
    """Do what Numba does before it loads or compiles its first kernel, which is slow."""
    cpu_target.target_context.refresh()


def _wait_for(lock: IO[str]) -> None:
    """Take it; or go on without it, should its holder be suspended."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(BlockingIOError):
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(0.02)
    return None


class _KernelCache(NullCache):
    """One file a signature, with a checksum.

    Numba's own cache misses a change to a callee in another file, fails on a damaged file, and
    has an index that two jobs can only share under a lock, which some file systems lack.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.folder = kernel_cache_folder() / code_digest(Path(inspect.getfile(function)))
        self.name = f"{function.__module__}.{function.__name__}-{function.__code__.co_firstlineno}"

    def one_at_a_time(self, load_or_compile: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Jobs that start together then compile different kernels, and wait for each other's."""

        def in_turn(signature: Any) -> Any:
            with ExitStack() as held:
                with suppress(OSError):  # without locks, each compiles for itself
                    self.folder.mkdir(parents=True, exist_ok=True)
                    lock = held.enter_context((self.folder / f"{self.name}.lock").open("a"))
                    _wait_for(lock)
                return load_or_compile(signature)

        return in_turn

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
