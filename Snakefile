# hazatlas: seismic hazard, peak-over-threshold and Eurocode 8 maps. See docs/architecture.md.
#
# A rule's `step` is a function in scripts/hazatlas/pipeline/steps/. It is given the rule's other
# params, and no config key besides. They reach it in the input `settings`, a file that is renewed
# when they, the files that they name, or the step's code change.

import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path

from snakemake.utils import min_version

min_version("9.20")

# A checkout runs its own library, whichever is installed.
if (Path(workflow.basedir) / "scripts" / "hazatlas").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir) / "scripts"))

from hazatlas.outputs.layers import quantile_slug
from hazatlas.pipeline.launch import Launch, shell_prefix
from hazatlas.pipeline.resources import TREE_MEGABYTES, Planned, memory, minutes
from hazatlas.pipeline.steps.products.registry import QUANTILE_PRODUCTS, TREE_PRODUCTS, catalog

LAUNCH = Launch(workflow, rules)
RUN, CONFIG, settings_of = LAUNCH.run, LAUNCH.run.config, LAUNCH.settings_of
MODEL = RUN.params("model")
SPECTRUM = tuple(map(str, RUN.spectrum))
SURFACE = lambda wildcards: RUN.surface  # as a text, its braces would be read as wildcards
TREE = lambda wildcards: asdict(RUN.tree)
FOLDER = lambda wildcards: RUN.folder
MODEL_DATA = []  # what must be fetched before the model loads
RESULTS = []  # besides the maps and their figures; each stage adds its own
memory = partial(memory, bridged=LAUNCH.bridged)

shell.prefix(shell_prefix())


onstart:
    shell.prefix(LAUNCH.before_jobs())


report: "workflow/report/workflow.rst"


include: "workflow/rules/data.smk"
include: "workflow/rules/hazard.smk"
include: "workflow/rules/tree.smk"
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
        RUN.map_results(),
        RESULTS,
        rules.write_manifest.output,
