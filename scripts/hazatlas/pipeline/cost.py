"""What a run will cost. Hazard and products are timed on a sample; the rest follows from sizes.

The constants were measured on the machine of docs/performance.md.
"""

from dataclasses import dataclass

from hazatlas.config.soil import SoilSettings
from hazatlas.hazard.levels import choose_levels
from hazatlas.pipeline.plan import BLOCK_SIDE, Plan
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.store.timings import Timings

START_SECONDS = 6.0  # of Snakemake, and of the Python that the jobs are forked from
JOB_SECONDS = 0.2  # to load a job's kernels and inputs
BRIDGE_SECONDS = 4.3  # to start OpenQuake
BAND_SECONDS, BAND_SECONDS_PER_CELL = 0.004, 7e-8
POINT_SECONDS = 1e-6  # for one value in a GeoPackage
PANEL_SECONDS, PANEL_SECONDS_PER_CELL = 0.05, 1e-7
ATLAS_SECONDS, ATLAS_SECONDS_PER_VALUE, ATLAS_VALUES = 3.0, 1e-7, 41e6
SITE_FIGURE_SECONDS, TABLE_SECONDS_PER_ROW = 1.2, 3e-6
SOIL_SITE_SECONDS, SOIL_ANALYSIS_SECONDS = 8.0, 0.003
JOB_BYTES = 400e6
PACKED_SHARE = 0.25  # of the curves' size in float32
MAP_BYTES_PER_VALUE, ATLAS_BYTES_PER_VALUE = 4 + 3.3, 2.5  # its tile, and its GeoTIFF
TABLE_BYTES_PER_ROW = 70.0
# The rules that must wait for each other before any tile can start.
_OPENING = ("time_sample", "plan_tiles", "list_tables")

# By rule, and then by job. A job is named by its wildcards.
JobSeconds = dict[str, dict[str, float]]


@dataclass(frozen=True)
class Estimate:
    """Of a run from nothing."""

    cpu_seconds: float
    serial_seconds: float  # of that, what no other core can share
    job_bytes: float
    disk_bytes: float

    def wall_seconds(self, cores: int) -> float:
        """By Amdahl's law."""
        return self.serial_seconds + (self.cpu_seconds - self.serial_seconds) / cores


def job_seconds(run: Run, plan: Plan | None, timings: Timings) -> JobSeconds:
    """The CPU time of each job that takes more than its start."""
    config, reading = run.config, timings.reading_seconds
    single = dict.fromkeys(("describe_model", "write_manifest"), reading)
    jobs: JobSeconds = {}
    if plan:
        single |= {"time_sample": reading + timings.sample_seconds, "plan_tiles": reading}
        single["list_tables"] = 2 * reading
        share = timings.tables_seconds / plan.table_shares
        jobs["build_tables"] = dict.fromkeys(map(str, range(plan.table_shares)), share)
        jobs |= _tile_seconds(run, plan, timings)
        single |= _map_seconds(run, plan)
        single |= {"build_tree": reading + timings.tree_seconds} if config.quantiles else {}
    if "atlas" in config.products:
        values = min(_bands(run, *run.map_products) * plan.masked.size if plan else 0, ATLAS_VALUES)
        charts = ATLAS_SECONDS * (1 + min(len(config.quantiles), 2))
        single["make_atlas"] = reading + charts + ATLAS_SECONDS_PER_VALUE * values
    if config.sites:
        own_tables = timings.tables_seconds * min(timings.site_count / 30, 1)
        single["site_curves"] = 2 * reading + own_tables + timings.sites_seconds
        single["pot_tables"] = TABLE_SECONDS_PER_ROW * _table_rows(run, timings.site_count)
        single["ec8_site_figures"] = SITE_FIGURE_SECONDS * (
            {"ec8", "figures"} <= {*config.products}
        )
        if config.quantiles:
            statistics = timings.tree_seconds + timings.statistics_seconds(timings.site_count)
            single["site_statistics"] = reading + statistics
    soil = soil_seconds(config.soil)
    jobs["soil_response"] = dict.fromkeys(map(str, run.soil_sites), soil)
    jobs["soil_map_response"] = dict.fromkeys(map(str, run.soil_profiles), soil)
    jobs |= {rule: {"": seconds} for rule, seconds in single.items()}
    return {rule: {k: v + JOB_SECONDS for k, v in own.items()} for rule, own in jobs.items() if own}


def _tile_seconds(run: Run, plan: Plan, timings: Timings) -> JobSeconds:
    """A product that is made ahead counts with the tile's curves."""
    ahead = [run.made_ahead(of_tree) for of_tree in (False, True)]
    of_mean, of_tree = (sum(timings.products.get(name, 0.0) for name in own) for own in ahead)
    start, tiles = BRIDGE_SECONDS * bool(run.bridge_version), plan.tiles.values()
    jobs = {"hazard_tile": {x.name: start + x.seconds + x.cells * of_mean for x in tiles}}
    if run.config.quantiles:
        jobs["tree_tile"] = {
            x.name: start + timings.statistics_seconds(x.cells) + x.cells * of_tree for x in tiles
        }
    for name in run.map_products:
        each = 0.0 if name in ahead[0] + ahead[1] else timings.products.get(name, 0.0)
        jobs[f"{name}_tile"] = {tile.name: tile.cells * each for tile in tiles}
    return jobs


def _map_seconds(run: Run, plan: Plan) -> dict[str, float]:
    cells, seconds = plan.places.size, {}
    for name in run.map_products:
        seconds[f"merge_{name}"] = _bands(run, name) * (
            BAND_SECONDS + BAND_SECONDS_PER_CELL * cells
        )
        figures = run.map_figures(name) if "figures" in run.config.products else []
        if panels := sum(len(row) for figure in figures for row in figure.rows):
            seconds[f"draw_{name}"] = panels * (PANEL_SECONDS + PANEL_SECONDS_PER_CELL * cells)
    if plan.points:
        seconds["merge_points"] = _bands(run, *run.map_products) * POINT_SECONDS * len(plan.points)
    return seconds


def _bands(run: Run, *products: str) -> int:
    return sum(len(layer.bands) or 1 for name in products for layer in run.layers(name))


def _table_rows(run: Run, sites: int) -> float:
    config, levels = run.config, 70  # about as many as a curve has
    each = len(config.imts) * levels + 2 * len(run.spectrum) * len(config.return_periods)
    return sites * each * (1 + len(config.quantiles))


def estimate_run(run: Run, plan: Plan | None, timings: Timings) -> Estimate:
    """The model must be loaded."""
    config, jobs = run.config, job_seconds(run, plan, timings)
    start = START_SECONDS + timings.reading_seconds
    cpu_seconds = start + sum(sum(own.values()) for own in jobs.values())
    serial = start + sum(jobs[rule][""] for rule in _OPENING if rule in jobs)
    curve_bytes = 4.0 * choose_levels(run.model, run.spectrum).size * (1 + len(config.quantiles))
    job_bytes = JOB_BYTES + max(
        min(timings.tables_bytes, JOB_BYTES), 3 * BLOCK_SIDE**2 * curve_bytes
    )
    disk = 5e6 + timings.site_count * curve_bytes
    disk += TABLE_BYTES_PER_ROW * _table_rows(run, timings.site_count)
    if plan:
        cells = plan.places.size
        values = cells * _bands(run, *run.map_products)
        disk += timings.tables_bytes + cells * curve_bytes * PACKED_SHARE
        disk += values * MAP_BYTES_PER_VALUE
        disk += min(values, ATLAS_VALUES) * ATLAS_BYTES_PER_VALUE * ("atlas" in config.products)
        widest = max(
            (len(x.bands) for name in run.map_products for x in run.layers(name)), default=0
        )
        job_bytes = max(job_bytes, JOB_BYTES + 12.0 * (widest or 1) * cells + 8 * plan.mask.size)
    return Estimate(cpu_seconds, serial, job_bytes, disk)


def soil_seconds(soil: SoilSettings) -> float:
    """The CPU time of one site's response analyses, with as many records as stochastic motions."""
    return SOIL_SITE_SECONDS + SOIL_ANALYSIS_SECONDS * soil.simulations * soil.stochastic_motions


def describe_duration(seconds: float) -> str:
    """In the unit that suits it."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def describe_size(size_bytes: float) -> str:
    """In the unit that suits it."""
    return f"{size_bytes / 1e6:.0f} MB" if size_bytes < 1e9 else f"{size_bytes / 1e9:.1f} GB"
