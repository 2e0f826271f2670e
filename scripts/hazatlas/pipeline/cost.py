"""What a run will cost. The constants were measured on the machine of docs/performance.md."""

from dataclasses import dataclass

from hazatlas.hazard.cost import site_seconds, table_seconds_and_bytes
from hazatlas.hazard.levels import choose_levels
from hazatlas.pipeline.preflight import Checked
from hazatlas.pipeline.run import Run
from hazatlas.pipeline.steps.products.registry import catalog
from hazatlas.pipeline.store.curve_tiles import BLOCK_SITES

JOB_SECONDS = 0.9  # to start Python and load the kernels
FIXED_JOBS = 14
STORE_SECONDS_PER_BYTE = 1.5e-9  # to write curves and read them back
MAP_SECONDS = 0.02
MAP_SECONDS_PER_PIXEL = 4e-8  # of one band, masked or not
PANEL_SECONDS = 0.12
ATLAS_SECONDS, ATLAS_SECONDS_PER_PIXEL = 4.0, 3e-8
TABLE_SECONDS_PER_ROW = 3e-6
JOB_BYTES = 300e6
MAP_BYTES_PER_VALUE = 5.0  # compressed, with overviews and the atlas's copy
TABLE_BYTES_PER_ROW = 70.0
SITE_SAMPLES = 200


@dataclass
class Estimate:
    """Totals that the stages add to."""

    cpu_seconds: float = FIXED_JOBS * JOB_SECONDS
    serial_seconds: float = 3 * JOB_SECONDS  # of that, what no other core can share
    job_bytes: float = JOB_BYTES
    disk_bytes: float = 5e6

    def wall_seconds(self, cores: int) -> float:
        """By Amdahl's law."""
        return self.serial_seconds + (self.cpu_seconds - self.serial_seconds) / cores


def estimate_run(run: Run, checked: Checked) -> Estimate:
    """For a run from nothing. The model must be loaded."""
    model, plan, sites, n_imts = run.model, checked.plan, checked.sites, len(run.spectrum)
    curve_bytes = 4.0 * choose_levels(model, run.spectrum).size
    tables_seconds, tables_bytes = table_seconds_and_bytes(model, n_imts)
    total = Estimate()
    total.job_bytes += max(tables_bytes, 3 * BLOCK_SITES * curve_bytes)
    if plan:
        cells = int(plan.mask.sum())
        layers = [layer for product in run.map_products for layer in run.layers(product)]
        bands = [len(layer.bands) or 1 for layer in layers]
        writing = sum(bands) * (MAP_SECONDS + MAP_SECONDS_PER_PIXEL * plan.mask.size)
        total.serial_seconds += tables_seconds + writing / 2
        total.cpu_seconds += tables_seconds + writing + STORE_SECONDS_PER_BYTE * cells * curve_bytes
        total.cpu_seconds += sum(tile.seconds for tile in plan.tiles.values())
        total.cpu_seconds += JOB_SECONDS * len(plan.tiles) * (1 + len(run.map_products))
        for product in run.map_products:
            total.cpu_seconds += cells * catalog(product).seconds_per_cell(run.config, run.spectrum)
            if "figures" in run.config.products:
                rows = [row for figure in run.map_figures(product) for row in figure.rows]
                total.cpu_seconds += PANEL_SECONDS * sum(map(len, rows))
        if "atlas" in run.config.products:
            total.cpu_seconds += ATLAS_SECONDS + ATLAS_SECONDS_PER_PIXEL * plan.mask.size * len(
                layers
            )
        total.disk_bytes += tables_bytes + cells * curve_bytes
        total.disk_bytes += cells * sum(bands) * (4 + MAP_BYTES_PER_VALUE)
        merging = JOB_BYTES + 4.0 * max(bands, default=1) * (plan.mask.size + cells)
        total.job_bytes = max(total.job_bytes, merging)
    if sites:
        sample = sites.take(slice(None, None, len(sites) // SITE_SAMPLES + 1))
        hazard = len(sites) * float(site_seconds(model, sample.lon, sample.lat, n_imts).mean())
        rows_each = len(run.config.imts) * curve_bytes / (4 * n_imts)
        table_rows = len(sites) * (rows_each + 2 * n_imts * len(run.config.return_periods))
        total.cpu_seconds += hazard + TABLE_SECONDS_PER_ROW * table_rows
        total.disk_bytes += len(sites) * curve_bytes + TABLE_BYTES_PER_ROW * table_rows
    if "soil" in run.config.products or run.config.soil.map:
        from hazatlas.pipeline.soil_preflight import soil_seconds

        total.cpu_seconds += soil_seconds(run.config, len(sites or ()))
    return total


def describe_duration(seconds: float) -> str:
    """In the unit that suits it."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def describe_size(size_bytes: float) -> str:
    """In the unit that suits it."""
    return f"{size_bytes / 1e6:.0f} MB" if size_bytes < 1e9 else f"{size_bytes / 1e9:.1f} GB"
