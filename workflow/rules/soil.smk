# Hazard on soil: the study of the sites that have a profile, and tiles of surface curves.

from hazatlas.outputs import soil_names
from hazatlas.pipeline.cost import soil_seconds

SOIL_ANALYSES = f"{RUN.work}/soil/analyses_{{site}}.npz"
SOIL_HAZARD = f"{RUN.work}/soil/hazard_{{site}}.npz"
SOIL_MAP_ANALYSES = f"{RUN.work}/soil/map_analyses_{{site}}.npz"
SOIL_CELLS = f"{RUN.work}/soil/cells.npz"
SOIL_TABLES = soil_names.study_tables(Path(RUN.folder), CONFIG)

# Each stage has only the soil settings that it reads, so that no other reruns it.
RESPONSE = ("records", "record_units", "record_step", "stochastic_motions", "profiles", "curves")
RESPONSE += ("simulations", "seed", "vary_curves", "response")
MOTIONS = RUN.params("tables") if CONFIG.soil.records else RUN.params("tables", "model")
STUDY = RUN.params("sites", "tables", "return_periods")
STUDY["soil"] = CONFIG.soil.model_copy(update={"map": None})
LEVEL_KEYS = {0: ["level0"], 3: ["profiles", "curves", "records", "regression"]}
SOIL_MAP = RUN.params("tables")
SOIL_MAP["soil"] = CONFIG.soil.only("map", *LEVEL_KEYS.get(CONFIG.soil.map_level, []))


rule soil_response:
    input:
        settings=settings_of("soil_response"),
        info=[] if CONFIG.soil.records else INFO,
    output:
        SOIL_ANALYSES,
    log:
        RUN.log("soil_response/{site}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(soil_seconds(CONFIG.soil)),
    params:
        **MOTIONS,
        step="soil.response",
        spectrum=SPECTRUM,
        sites=CONFIG.sites,
        soil=CONFIG.soil.only(*RESPONSE, "sites", "rock_curves"),
    shell:
        "step {input.settings:q} --site {wildcards.site} --out {output:q} --log {log:q}"


rule soil_hazard:
    input:
        settings=settings_of("soil_hazard"),
        analyses=SOIL_ANALYSES,
        info=INFO,
    output:
        SOIL_HAZARD,
    log:
        RUN.log("soil_hazard/{site}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(600),
    params:
        **STUDY | MODEL,
        step="soil.hazard",
        spectrum=SPECTRUM,
        ec8=CONFIG.ec8,
    shell:
        "step {input.settings:q} --site {wildcards.site} --analyses {input.analyses:q}"
        " --out {output:q} --log {log:q}"


rule soil_tables:
    input:
        settings=settings_of("soil_tables"),
        analyses=expand(SOIL_ANALYSES, site=RUN.soil_sites),
        hazards=expand(SOIL_HAZARD, site=RUN.soil_sites),
    output:
        [path for name, path in SOIL_TABLES.items() if name != "curves"],
        directory(SOIL_TABLES["curves"]),
    log:
        RUN.log("soil_tables"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        **STUDY,
        step="soil.tables",
        folder=FOLDER,
        imts=CONFIG.imts,
        percentiles=CONFIG.percentiles,
        products=CONFIG.products,
        ec8=CONFIG.ec8,
    shell:
        "step {input.settings:q} --analyses {input.analyses:q} --hazards {input.hazards:q}"
        " --log {log:q}"


for page, first in enumerate(RUN.soil_sites[:: soil_names.SITES_PER_PAGE]):
    members = RUN.soil_sites[first : first + soil_names.SITES_PER_PAGE]
    files = [
        f"{RUN.folder}/figures/{name}.{suffix}"
        for name in soil_names.figure_names(CONFIG, page)
        for suffix in CONFIG.figures.formats
    ]
    RESULTS += files if "figures" in CONFIG.products else []

    rule:
        name:
            f"soil_figures_{page + 1}"
        input:
            settings=settings_of(f"soil_figures_{page + 1}"),
            analyses=expand(SOIL_ANALYSES, site=members),
            hazards=expand(SOIL_HAZARD, site=members),
        output:
            [report(file, category="Soil") for file in files],
        log:
            RUN.log(f"soil_figures/{page + 1}"),
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(1000),
            runtime=minutes(120),
        params:
            **STUDY | MODEL,
            step="soil.figures",
            page=page,
            folder=FOLDER,
            figures=CONFIG.figures,
        shell:
            "step {input.settings:q} --analyses {input.analyses:q} --hazards {input.hazards:q}"
            " --log {log:q}"


rule soil_cells:
    input:
        settings=settings_of("soil_cells"),
        plan=PLANNED.path,
    output:
        SOIL_CELLS,
    log:
        RUN.log("soil_cells"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.merge_megabytes),
        runtime=minutes(PLANNED.merge_seconds),
    params:
        **SOIL_MAP,
        step="soil_maps.cell_data",
    shell:
        "step {input.settings:q} --plan {input.plan:q} --out {output:q} --log {log:q}"


rule soil_map_response:
    input:
        settings=settings_of("soil_map_response"),
        info=[] if CONFIG.soil.records else INFO,
    output:
        SOIL_MAP_ANALYSES,
    log:
        RUN.log("soil_map_response/{site}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(soil_seconds(CONFIG.soil)),
    params:
        **MOTIONS,
        step="soil.response",
        spectrum=SPECTRUM,
        soil=CONFIG.soil.only(*RESPONSE, "map"),
    shell:
        "step {input.settings:q} --site {wildcards.site} --out {output:q} --log {log:q}"


rule soil_map_tables:
    input:
        settings=settings_of("soil_map_tables"),
        analyses=expand(SOIL_MAP_ANALYSES, site=RUN.soil_profiles),
    output:
        list(soil_names.map_tables(Path(RUN.folder)).values()),
    log:
        RUN.log("soil_map_tables"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        **SOIL_MAP,
        step="soil.profile_tables",
        spectrum=SPECTRUM,
        folder=FOLDER,
    shell:
        "step {input.settings:q} --analyses {input.analyses:q} --log {log:q}"


rule soil_tile:
    input:
        settings=settings_of("soil_tile"),
        plan=PLAN,
        soil=SOIL_CELLS,
        rock=CURVES,
        analyses=expand(SOIL_MAP_ANALYSES, site=RUN.soil_profiles),
    output:
        f"{RUN.work}/surface/{{tile}}.npz",
    log:
        RUN.log("soil_tile/{tile}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(300),
    params:
        **SOIL_MAP | RUN.params(*["ec8"] * (CONFIG.soil.map_level == 0)),
        step="soil_maps.surface_tile",
    shell:
        "step {input.settings:q} --plan {input.plan:q} --rock {input.rock:q}"
        " --soil {input.soil:q} --analyses {input.analyses:q} --out {output:q} --log {log:q}"


if RUN.soil_sites:
    RESULTS += rules.soil_tables.output
if RUN.soil_profiles:
    RESULTS += rules.soil_map_tables.output
