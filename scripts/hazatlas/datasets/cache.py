"""Keeps large models parsed in the user's cache: several jobs of a run load the model."""

import gzip
import hashlib
import logging
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np
from platformdirs import user_cache_path

from hazatlas.core.notices import held_notices
from hazatlas.files.atomic import write_bytes
from hazatlas.files.objects import decode, encode
from hazatlas.gmm.registry import get_gmm, registered_name

logger = logging.getLogger(__name__)

WORTH_KEEPING_BYTES = 10_000_000

T = TypeVar("T")


def cached(stem: str, key: str, size: int, parse: Callable[[], tuple[T, bool]]) -> T:
    """What `parse` makes of `size` bytes of input, with the notices that it gives.

    `key` holds digests of that input and of the reader's code, and `parse` also says whether those
    cover all that it read. A stem has one entry at a time.
    """
    digest = hashlib.sha256(f"{key} {np.__version__}".encode()).hexdigest()[:32]
    entry = user_cache_path("hazatlas") / "sources" / f"{stem}-{digest}.gz"
    with suppress(OSError, EOFError, zlib.error, ValueError):  # absent, or damaged
        value, notices = decode(gzip.decompress(entry.read_bytes()), get_gmm)
        for notice in notices:
            logger.warning("%s", notice)
        return value
    try:
        with held_notices() as notices:
            value, is_covered = parse()
    finally:
        for notice in notices:
            logger.warning("%s", notice)
    if is_covered and size >= WORTH_KEEPING_BYTES:
        try:
            for stale in entry.parent.glob(f"{stem}-*.gz"):
                stale.unlink(missing_ok=True)
            write_bytes(entry, gzip.compress(encode((value, notices), registered_name), 1))
        except OSError as error:
            logger.info("%s will be parsed again next time: %s", stem, error)
    return value
