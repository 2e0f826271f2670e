"""Keeps large NRML files parsed in the user's cache: several jobs of a run load the model."""

import gzip
import hashlib
import logging
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np
from platformdirs import user_cache_path

from hazatlas.core.fingerprint import code_digest
from hazatlas.files.atomic import write_bytes
from hazatlas.files.objects import decode, encode
from hazatlas.model.sources import Source
from hazatlas.readers.openquake.nrml import read_source_model

logger = logging.getLogger(__name__)

BIN_WIDTH = 0.2  # for any source that does not bin its own magnitudes
WORTH_KEEPING_BYTES = 10_000_000


def parsed_sources(open_file: Callable[[], IO[bytes]], name: str) -> tuple[Source, ...]:
    """The sources of one file. An entry is known by the file's content and the reader's code."""
    digest, size = hashlib.sha256(f"{code_digest(Path(__file__))} {np.__version__}".encode()), 0
    with open_file() as stream:
        while chunk := stream.read(1 << 20):
            digest.update(chunk)
            size += len(chunk)
    folder, stem = user_cache_path("hazatlas") / "sources", Path(name).stem
    entry = folder / f"{stem}-{digest.hexdigest()[:32]}.gz"
    with suppress(
        OSError, EOFError, zlib.error, ValueError
    ):  # absent, or damaged by gzip's checksum
        return decode(gzip.decompress(entry.read_bytes()))
    with open_file() as stream:
        sources = read_source_model(stream, BIN_WIDTH, name=name)
    if size >= WORTH_KEEPING_BYTES:
        try:
            for stale in folder.glob(f"{stem}-*.gz"):
                stale.unlink(missing_ok=True)
            write_bytes(entry, gzip.compress(encode(sources), compresslevel=1))
        except OSError as error:
            logger.info("%s will be parsed again next time: %s", name, error)
    return sources
