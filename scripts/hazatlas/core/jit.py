"""The decorator for Numba kernels, with a disk cache that cannot go stale or race."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
from filelock import FileLock

from hazatlas.core.fingerprint import code_digest
from hazatlas.core.paths import kernel_cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums vectorise but keeps NaN and infinity, which mark no-data.
FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit`, cached in a folder named after the hash of the module and its imports.

    Numba alone misses a change to a callee in another file.
    """

    def compile_lazily(target: Function) -> Function:
        folder = kernel_cache_folder() / code_digest(Path(inspect.getfile(target)))
        settings: Any = numba.config
        previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
        try:
            dispatcher = numba.njit(cache=True, error_model="numpy", **options)(target)
        finally:
            settings.CACHE_DIR = previous
        _serialise_writes(dispatcher, folder)
        return cast(Function, dispatcher)

    return compile_lazily(function) if function else compile_lazily


def _serialise_writes(dispatcher: Any, folder: Path) -> None:
    """Two jobs that save different signatures at once would otherwise swap their entries."""
    cache = getattr(dispatcher, "_cache", None)  # absent under NUMBA_DISABLE_JIT
    if cache is None:
        return
    save = cache.save_overload

    def save_under_lock(*arguments: Any) -> None:
        with FileLock(folder / "write.lock"):
            save(*arguments)

    cache.save_overload = save_under_lock
