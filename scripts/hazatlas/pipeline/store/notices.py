"""The notices of a run's jobs, kept until those jobs run again."""

import json
from collections.abc import Iterable
from pathlib import Path

from hazatlas.files.atomic import write_text

_RULES = "rules.json"
_READERS = {"write_manifest", "make_atlas"}  # which would find their own of the run before


def store_notices(settings: Path, job: str, notices: list[str]) -> None:
    """Keep those of one job of the rule whose settings file is given."""
    path = settings.parents[1] / "notices" / settings.stem / f"{job}.json"
    if notices:
        write_text(path, json.dumps(notices, ensure_ascii=False))
    else:
        path.unlink(missing_ok=True)


def store_rules(work: Path, rules: Iterable[str]) -> None:
    """Say which rules this run has. The notices of any other are from an earlier config."""
    write_text(work / "notices" / _RULES, json.dumps(sorted(set(rules) - _READERS)))


def run_notices(work: Path, earlier: Iterable[str] = ()) -> list[str]:
    """Some `earlier` notices and those of all the jobs, each once."""
    found = list(earlier)
    for rule in json.loads((work / "notices" / _RULES).read_text(encoding="utf-8")):
        for path in sorted((work / "notices" / rule).glob("[!.]*.json")):
            found += json.loads(path.read_text(encoding="utf-8"))
    return list(dict.fromkeys(found))
