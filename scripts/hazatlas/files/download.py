"""Downloads that are pinned by a checksum, and outlast a passing fault of the network."""

import logging
import time
from pathlib import Path

from hazatlas.core.fingerprint import file_digest
from hazatlas.files.atomic import atomic_path

logger = logging.getLogger(__name__)

PAUSES = (1.0, 2.0, 4.0, 8.0)  # s, before each further attempt
LONGEST_PAUSE = 60.0  # s, whatever a server asks for
_BUSY = (408, 425, 429)  # the statuses below 500 that may pass


class DownloadError(Exception):
    """Its text goes on from "the download"."""


def download(url: str, target: Path, sha256: str) -> None:
    """Put the file in place, whole and with this checksum, or leave `target` as it is."""
    import pooch
    import requests

    for pause in (*PAUSES, None):
        logger.info("Downloading %s", url)
        try:
            with atomic_path(target) as partial:
                pooch.HTTPDownloader(timeout=30)(url, partial, None)
                if file_digest(partial) != sha256:
                    raise DownloadError("has the wrong checksum")  # as when it is cut short
            return
        except DownloadError as error:
            problem = str(error)
        except requests.RequestException as error:
            problem = f"failed ({type(error).__name__})"
            if (answer := error.response) is not None:
                problem = f"failed (HTTP status {answer.status_code})"
                if answer.status_code < 500 and answer.status_code not in _BUSY:
                    break
                if pause is not None and (asked := answer.headers.get("Retry-After", "")).isdigit():
                    pause = min(max(pause, float(asked)), LONGEST_PAUSE)
        except OSError as error:  # of the disk
            problem = f"failed ({error.strerror})"
            break
        if pause is not None:
            logger.info("The download %s. Trying again in %g s.", problem, pause)
            time.sleep(pause)
    raise DownloadError(problem)
