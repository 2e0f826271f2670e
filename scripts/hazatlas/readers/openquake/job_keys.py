"""Which keys a job may hold. Any key that is not listed as used or harmless is refused."""

# ruff: noqa: SIM905 (a list literal would take a line for each key)

import difflib

from hazatlas.core.sites import SITE_PARAMETERS
from hazatlas.readers.openquake.job_file import JobFile, boolean, number

USED = (
    """
    calculation_mode description discard_trts gsim gsim_logic_tree_file
    intensity_measure_types_and_levels maximum_distance minimum_magnitude
    number_of_logic_tree_samples region region_grid_spacing site_model_file sites sites_csv
    source_model_file source_model_logic_tree_file truncate_upper_tail_only truncation_level
    width_of_mfd_bin
""".split()
    + [parameter.job_key for parameter in SITE_PARAMETERS.values() if parameter.job_key]
)

# Keys that leave the converged mean annual rates as they are, by the reason.
WITHOUT_EFFECT = {
    "numerical resolution": """
        area_source_discretization collapse_level complex_fault_mesh_spacing oversampling
        pointsource_distance ps_grid_spacing random_seed rupture_mesh_spacing sampling_method
    """.split(),
    "outputs": """
        coordinate_bin_width disagg_bin_edges disagg_by_src disagg_outputs distance_bin_width
        epsilon_star export_dir exports hazard_maps iml_disagg individual_curves individual_rlzs
        investigation_time mag_bin_width max max_hazard_curves mean mean_hazard_curves
        num_epsilon_bins num_rlzs_disagg poes poes_disagg postproc_args postproc_func
        quantile_hazard_curves quantiles return_periods rlz_index std uniform_hazard_spectra
        use_rates
    """.split(),
    "scheduling": """
        cache concurrent_tasks max_data_transfer max_potential_paths max_sites_disagg
        minimum_engine_version optimize_same_id_sources split_by_gsim split_sources split_time
        strict tiling
    """.split(),
    "for calculations or models that this job does not use": """
        floating_x_step floating_y_step ground_motion_fields infer_occur_rates master_seed
        minimum_intensity reference_depth_to_1pt4km_per_sec ses_per_logic_tree_path ses_seed
        soil_intensities vs30_tolerance
    """.split(),
}

# What OpenQuake does with the best-known keys that would change the answer.
_CHANGES = {
    "amplification_csv": "amplifies the curves",
    "amplification_method": "amplifies the curves",
    "collapse_gsim_logic_tree": "averages ground-motion models before the integral",
    "discard_assets": "takes the sites from assets",
    "exposure_file": "takes the sites from assets",
    "horiz_comp_to_geom_mean": "converts between horizontal components",
    "maximum_rupture_depth": "leaves out deep ruptures",
    "minimum_distance": "puts a floor under distances",
    "override_vs30": "repeats the sites on other grounds",
    "prefer_global_site_params": "overrides the site model",
    "reqv_file": "replaces distances with equivalent ones",
    "reqv_hdf5": "replaces distances with equivalent ones",
    "reqv_ignore_sources": "replaces distances with equivalent ones",
    "shift_hypo": "moves hypocentres",
    "site_labels": "gives sites their own ground-motion trees",
    "smlt_branch": "keeps one branch of the source tree",
    "source_id": "keeps only some sources",
    "source_nodes": "keeps only some kinds of source",
    "tile_spec": "keeps only some sites",
}
_SWITCHES = ("horiz_comp_to_geom_mean", "prefer_global_site_params", "shift_hypo")


def check_keys(job: JobFile) -> list[str]:
    """Refuse the first key that is not supported. Return a notice of those without effect."""
    if (mode := job.read("calculation_mode", str)) != "classical":
        raise job.error(
            "calculation_mode", f"The calculation_mode {mode} is not supported. Use classical."
        )
    known = [*USED, *(key for keys in WITHOUT_EFFECT.values() for key in keys)]
    for key in job.values:
        if key in known or _is_off(job, key):
            continue
        if job.values[key].endswith(".hdf5") and not key.endswith(("_file", "_hdf5")):
            raise job.error(key, f"Equivalent distances ({key}) are not supported. Remove them.")
        if key in _CHANGES:
            raise job.error(
                key,
                f"{key} is not supported. It {_CHANGES[key]}, which would change the answer. "
                "Remove it to go without.",
            )
        close = difflib.get_close_matches(key, [*known, *_CHANGES], n=1, cutoff=0.8)
        cure = f"Did you mean {close[0]}?" if close else "docs/openquake.md lists those that are."
        raise job.error(key, f"The key {key} is not supported, and might change the answer. {cure}")
    groups = [
        f"{', '.join(found)} ({reason})"
        for reason, keys in WITHOUT_EFFECT.items()
        if (found := [key for key in keys if key in job])
    ]
    lead = f"{job.path.name}: the results are converged mean annual rates, so these have no effect"
    return [f"{lead}: {'; '.join(groups)}."] if groups else []


def _is_off(job: JobFile, key: str) -> bool:
    if key in _SWITCHES:
        return not job.read(key, boolean)
    return key == "minimum_distance" and job.read(key, number) == 0
