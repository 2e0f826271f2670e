# The results in further formats, each on request.

from hazatlas.pipeline.store.run_curves import layer_keys

ALL_MAPS = [path for product in RUN.map_products for path in RUN.maps(product)]
ALL_STYLES = [path for product in RUN.map_products for path in RUN.maps(product, "qml")]
LAYER_KEYS = layer_keys(RUN.config)


rule export_crs:
    input:
        maps=ALL_MAPS,
        styles=ALL_STYLES,
        plan=PLAN,
    output:
        directory(f"{RUN.folder}/export/reprojected"),
    log:
        RUN.log("export_crs"),
    benchmark:
        RUN.benchmark("export_crs")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(10 * len(ALL_MAPS)),
    params:
        task=RUN.task("export_crs", "export", *LAYER_KEYS),
        maps=lambda wildcards, input: str(Path(input.maps[0]).parent),
    shell:
        "job export_crs {params.task:q} --plan {input.plan:q} --maps {params.maps:q}"
        " --out {output:q} --log {log:q}"


rule export_geopackage:
    input:
        maps=ALL_MAPS,
        plan=PLAN,
        info=INFO,
    output:
        f"{RUN.folder}/export/maps.gpkg",
    log:
        RUN.log("export_geopackage"),
    benchmark:
        RUN.benchmark("export_geopackage")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(10 * len(ALL_MAPS)),
    params:
        task=RUN.task("export_geopackage", "model", "surface", *LAYER_KEYS),
        maps=lambda wildcards, input: str(Path(input.maps[0]).parent),
    shell:
        "job export_geopackage {params.task:q} --plan {input.plan:q} --info {input.info:q}"
        " --maps {params.maps:q} --out {output:q} --log {log:q}"


rule export_netcdf:
    input:
        maps=ALL_MAPS,
        plan=PLAN,
        info=INFO,
    output:
        f"{RUN.folder}/export/maps.nc",
    log:
        RUN.log("export_netcdf"),
    benchmark:
        RUN.benchmark("export_netcdf")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(10 * len(ALL_MAPS)),
    params:
        task=RUN.task("export_netcdf", "name", "surface", *LAYER_KEYS),
        maps=lambda wildcards, input: str(Path(input.maps[0]).parent),
    shell:
        "job export_netcdf {params.task:q} --plan {input.plan:q} --info {input.info:q}"
        " --maps {params.maps:q} --out {output:q} --log {log:q}"


rule export_workbook:
    input:
        info=INFO,
        plan=PLAN if RUN.config.grid else [],
        tiles=PLANNED.each_tile(ROCK_CURVES) if RUN.config.grid else [],
        sites=SITE_CURVES if RUN.config.sites else [],
    output:
        f"{RUN.folder}/export/pot.xlsx",
    log:
        RUN.log("export_workbook"),
    benchmark:
        RUN.benchmark("export_workbook")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1500),
        runtime=minutes(600),
    params:
        task=RUN.task("export_workbook", "model", "imts", "return_periods", "percentiles"),
        tiles=lambda wildcards: str(Path(ROCK_CURVES).parent),
    shell:
        "job export_workbook {params.task:q} --plan {input.plan:q} --tiles {params.tiles:q}"
        " --sites {input.sites:q} --out {output:q} --log {log:q}"


for export, wanted in RUN.config.export:
    if wanted:
        RESULTS += getattr(rules, f"export_{export}").output
