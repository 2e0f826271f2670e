"""OpenQuake's own answers, by its ContextMaker and with no bridge. Its Python runs this file.

A question is a JSON file of `models`, each with its measures, and `columns` of inputs. The
answer holds [(ln median, sigma), imt, scenario] for each, and NaN where OpenQuake fails.
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np


def openquake_motions(python, models, columns, folder="", convert=False):
    """Ask from our side. `models` are (text, measures), and `columns` have OpenQuake's names."""
    question = {
        "models": [(text, list(map(str, imts))) for text, imts in models],
        "columns": {name: np.asarray(values).tolist() for name, values in columns.items()},
        "folder": str(folder),
        "convert": convert,
    }
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "exchange.json")
        path.write_text(json.dumps(question))
        environment = os.environ | {"CI": "1", "NUMBA_DISABLE_JIT": "1"}
        subprocess.run([python, "-E", __file__, path], env=environment, check=True)
        return [np.array(each) for each in json.loads(path.read_text())]


def _motion(text, imts, columns, folder, convert):
    from openquake.hazardlib import contexts, valid

    mags = sorted({f"{mag:.2f}" for mag in columns["mag"]})
    gsim = valid.gsim(text, folder)
    maker = contexts.simple_cmaker([gsim], imts, mags=mags, horiz_comp_to_geom_mean=convert)
    rows = []
    for row in range(len(columns["mag"])):  # one at a time, where the bridge groups them
        context = maker.new_ctx(1)
        for name in columns.keys() & set(context.dtype.names):
            context[name] = columns[name][row]
        try:
            rows.append(maker.get_mean_stds([context])[:2, 0, :, 0])
        except Exception:
            rows.append(np.full((2, len(imts)), np.nan))
    return np.stack(rows, axis=-1).tolist()


def _answer(path):
    warnings.simplefilter("ignore")
    question = json.loads(path.read_text())
    models = question.pop("models")
    path.write_text(json.dumps([_motion(text, imts, **question) for text, imts in models]))


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
