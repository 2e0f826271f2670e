"""The time and memory that a job took, in the columns of Snakemake's benchmark files.

Snakemake's own would be those of fork_client.py, and it samples them, where these are exact.
"""

import resource
import sys
from datetime import timedelta
from pathlib import Path

from hazatlas.files.atomic import write_text

_COLUMNS = (
    *("s", "h:m:s", "max_rss", "max_vms", "max_uss", "max_pss"),
    *("io_in", "io_out", "mean_load", "cpu_time"),
)
_RSS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
_BLOCKS_PER_MEGABYTE = 2**11


def store_usage(path: Path, seconds: float) -> None:
    """Of this process and its finished children, which took `seconds` on the clock."""
    both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    cpu_seconds = sum(each.ru_utime + each.ru_stime for each in both)
    figures = {
        "s": seconds,
        "max_rss": sum(each.ru_maxrss for each in both) / _RSS_PER_MEGABYTE,
        "io_in": sum(each.ru_inblock for each in both) / _BLOCKS_PER_MEGABYTE,
        "io_out": sum(each.ru_oublock for each in both) / _BLOCKS_PER_MEGABYTE,
        "mean_load": 100 * cpu_seconds / seconds,
        "cpu_time": cpu_seconds,
    }
    row = {name: f"{value:.2f}" for name, value in figures.items()}
    row["h:m:s"] = str(timedelta(seconds=int(seconds)))
    lines = (_COLUMNS, [row.get(name, "NA") for name in _COLUMNS])
    write_text(path, "".join("\t".join(line) + "\n" for line in lines))
