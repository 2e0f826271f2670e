# Hazard on soil: the study of the sites that have a profile, and tiles of surface curves.

from hazatlas.pipeline.soil_stages import SoilStages

SOIL = SoilStages(RUN)
SOIL_ANALYSES = f"{RUN.work}/soil/analyses_{{site}}.npz"
SOIL_HAZARD = f"{RUN.work}/soil/hazard_{{site}}.npz"
SOIL_MAP_ANALYSES = f"{RUN.work}/soil/map_analyses_{{site}}.npz"
SOIL_CELLS = f"{RUN.work}/soil/cells.npz"


rule soil_response:
    input:
        [] if RUN.config.soil.records else INFO,
    output:
        SOIL_ANALYSES,
    log:
        RUN.log("soil_response/{site}"),
    benchmark:
        RUN.benchmark("soil_response/{site}")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(SOIL.site_seconds),
    params:
        task=SOIL.response_task(),
    shell:
        "job soil_response {params.task:q} --site {wildcards.site} --out {output:q}"
        " --log {log:q}"


rule soil_hazard:
    input:
        analyses=SOIL_ANALYSES,
        info=INFO,
    output:
        SOIL_HAZARD,
    log:
        RUN.log("soil_hazard/{site}"),
    benchmark:
        RUN.benchmark("soil_hazard/{site}")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(600),
    params:
        task=SOIL.study_task("soil_hazard", "model", "ec8"),
    shell:
        "job soil_hazard {params.task:q} --site {wildcards.site} --analyses {input.analyses:q}"
        " --out {output:q} --log {log:q}"


rule soil_tables:
    input:
        analyses=expand(SOIL_ANALYSES, site=SOIL.sites),
        hazards=expand(SOIL_HAZARD, site=SOIL.sites),
    output:
        [path for name, path in SOIL.tables.items() if name != "curves"],
        directory(SOIL.tables["curves"]),
    log:
        RUN.log("soil_tables"),
    benchmark:
        RUN.benchmark("soil_tables")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        task=SOIL.study_task("soil_tables", "imts", "percentiles", "products", "ec8"),
        folder=lambda wildcards, output: str(Path(output[0]).parents[1]),
    shell:
        "job soil_tables {params.task:q} --analyses {input.analyses:q}"
        " --hazards {input.hazards:q} --folder {params.folder:q} --log {log:q}"


for page, (members, files) in enumerate(SOIL.pages()):

    rule:
        name:
            f"soil_figures_{page + 1}"
        input:
            analyses=expand(SOIL_ANALYSES, site=members),
            hazards=expand(SOIL_HAZARD, site=members),
        output:
            [report(file, category="Soil") for file in files],
        log:
            RUN.log(f"soil_figures/{page + 1}"),
        benchmark:
            RUN.benchmark(f"soil_figures/{page + 1}")
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(1000),
            runtime=minutes(120),
        params:
            task=SOIL.study_task("soil_figures", "model", "figures"),
            page=page,
            folder=lambda wildcards, output: str(Path(output[0]).parent),
        shell:
            "job soil_figures {params.task:q} --page {params.page} --analyses {input.analyses:q}"
            " --hazards {input.hazards:q} --folder {params.folder:q} --log {log:q}"


rule soil_cells:
    input:
        PLANNED.path,
    output:
        SOIL_CELLS,
    log:
        RUN.log("soil_cells"),
    benchmark:
        RUN.benchmark("soil_cells")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.merge_megabytes),
        runtime=minutes(PLANNED.merge_seconds),
    params:
        task=SOIL.map_task("soil_cells"),
    shell:
        "job soil_cells {params.task:q} --plan {input:q} --out {output:q} --log {log:q}"


rule soil_level1_tables:
    input:
        plan=PLANNED.path,
        soil=SOIL_CELLS,
    output:
        directory(f"{RUN.work}/soil/tables"),
    log:
        RUN.log("soil_level1_tables"),
    benchmark:
        RUN.benchmark("soil_level1_tables")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(lambda wildcards: 1200 + PLANNED.tables_megabytes(wildcards)),
        runtime=minutes(lambda wildcards: 10 * PLANNED.tables_seconds(wildcards)),
    params:
        task=SOIL.map_task("soil_level1_tables", "model"),
    shell:
        "job soil_level1_tables {params.task:q} --plan {input.plan:q} --soil {input.soil:q}"
        " --out {output:q} --log {log:q}"


rule soil_map_response:
    input:
        [] if RUN.config.soil.records else INFO,
    output:
        SOIL_MAP_ANALYSES,
    log:
        RUN.log("soil_map_response/{site}"),
    benchmark:
        RUN.benchmark("soil_map_response/{site}")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(SOIL.site_seconds),
    params:
        task=SOIL.response_task(of_map=True),
    shell:
        "job soil_response {params.task:q} --site {wildcards.site} --out {output:q}"
        " --log {log:q}"


rule soil_map_tables:
    input:
        expand(SOIL_MAP_ANALYSES, site=SOIL.profiles),
    output:
        SOIL.map_tables,
    log:
        RUN.log("soil_map_tables"),
    benchmark:
        RUN.benchmark("soil_map_tables")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        task=SOIL.map_task("soil_map_tables"),
        folder=lambda wildcards, output: str(Path(output[0]).parents[1]),
    shell:
        "job soil_map_tables {params.task:q} --analyses {input:q} --folder {params.folder:q}"
        " --log {log:q}"


if SOIL.level == 1:

    rule soil_level1_tile:
        input:
            plan=PLAN,
            soil=SOIL_CELLS,
            tables=rules.soil_level1_tables.output[0],
        output:
            MAP_CURVES,
        log:
            RUN.log("soil_level1_tile/{tile}"),
        benchmark:
            RUN.benchmark("soil_level1_tile/{tile}")
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(PLANNED.tile_megabytes),
            runtime=minutes(lambda wildcards: 10 * PLANNED.tile_seconds(wildcards)),
        params:
            task=SOIL.map_task("soil_level1_tile", "model"),
        shell:
            "job soil_level1_tile {params.task:q} --plan {input.plan:q} --tile {wildcards.tile}"
            " --tables {input.tables:q} --soil {input.soil:q} --out {output:q} --log {log:q}"

elif SOIL.level is not None:

    rule soil_tile:
        input:
            plan=PLAN,
            soil=SOIL_CELLS,
            rock=ROCK_CURVES,
            analyses=expand(SOIL_MAP_ANALYSES, site=SOIL.profiles),
        output:
            MAP_CURVES,
        log:
            RUN.log("soil_tile/{tile}"),
        benchmark:
            RUN.benchmark("soil_tile/{tile}")
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(1000),
            runtime=minutes(300),
        params:
            task=SOIL.map_task("soil_tile", *["ec8"] * (SOIL.level == 0)),
        shell:
            "job soil_tile {params.task:q} --plan {input.plan:q} --rock {input.rock:q}"
            " --soil {input.soil:q} --analyses {input.analyses:q} --out {output:q} --log {log:q}"


if SOIL.sites:
    RESULTS += rules.soil_tables.output
    if "figures" in RUN.config.products:
        RESULTS += [file for _, files in SOIL.pages() for file in files]
if SOIL.profiles:
    RESULTS += rules.soil_map_tables.output
