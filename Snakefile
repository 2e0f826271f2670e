# hazatlas: seismic hazard, peak-over-threshold and Eurocode 8 maps. See README.md.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.20")

# A checkout runs its own library, whichever is installed.
if (Path(workflow.basedir) / "scripts" / "hazatlas").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir) / "scripts"))

from hazatlas.pipeline.launch import launch, memory, minutes, shell_prefix

RUN = launch(workflow)
MODEL_DATA = []  # what must be fetched before the model loads
RESULTS = []  # besides the maps and their figures; each stage adds its own

shell.prefix(shell_prefix())


report: "workflow/report/workflow.rst"


include: "workflow/rules/data.smk"
include: "workflow/rules/hazard.smk"
include: "workflow/rules/maps.smk"
include: "workflow/rules/sites.smk"
include: "workflow/rules/ec8.smk"
include: "workflow/rules/soil.smk"
include: "workflow/rules/export.smk"
include: "workflow/rules/atlas.smk"
include: "workflow/rules/manifest.smk"


rule all:
    default_target: True
    input:
        rules.write_manifest.input,
        rules.write_manifest.output,
