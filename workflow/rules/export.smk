# The results in further formats, each on request.


rule export_crs:
    input:
        settings=settings_of("export_crs"),
        maps=ALL_MAPS,
        plan=PLAN,
    output:
        directory(f"{RUN.folder}/export/reprojected"),
    log:
        RUN.log("export_crs"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(10 * MAP_COUNT),
    params:
        **RUN.params(*LAYER_KEYS),
        step="export.crs",
        spectrum=SPECTRUM,
        tree=TREE,
        export=CONFIG.export,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --out {output:q} --log {log:q}"


rule export_geopackage:
    input:
        settings=settings_of("export_geopackage"),
        maps=ALL_MAPS,
        plan=PLAN,
        info=INFO,
    output:
        f"{RUN.folder}/export/maps.gpkg",
    log:
        RUN.log("export_geopackage"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(10 * MAP_COUNT),
    params:
        **RUN.params("model", *LAYER_KEYS),
        step="export.geopackage",
        spectrum=SPECTRUM,
        tree=TREE,
        surface=SURFACE,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --info {input.info:q} --out {output:q}"
        " --log {log:q}"


rule export_netcdf:
    input:
        settings=settings_of("export_netcdf"),
        maps=ALL_MAPS,
        plan=PLAN,
        info=INFO,
    output:
        f"{RUN.folder}/export/maps.nc",
    log:
        RUN.log("export_netcdf"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(10 * MAP_COUNT),
    params:
        **RUN.params("name", *LAYER_KEYS),
        step="export.netcdf",
        spectrum=SPECTRUM,
        tree=TREE,
        surface=SURFACE,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --info {input.info:q} --out {output:q}"
        " --log {log:q}"


rule export_workbook:
    input:
        **STATISTICS,
        settings=settings_of("export_workbook"),
        info=INFO,
        plan=PLAN if RUN.has_rasters else [],
        tiles=PLANNED.each_tile(CURVES) if RUN.has_rasters else [],
        sites=SITE_CURVES if CONFIG.sites else [],
    output:
        mean=f"{RUN.folder}/export/pot.xlsx",
        others=[f"{RUN.folder}/export/pot_{quantile_slug(each)}.xlsx" for each in CONFIG.quantiles],
    log:
        RUN.log("export_workbook"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1500),
        runtime=minutes(600),
    params:
        **RUN.cell_params(),
        step="export.workbook",
        surface=SURFACE,
        imts=CONFIG.imts,
        return_periods=CONFIG.return_periods,
        percentiles=CONFIG.percentiles,
        quantiles=CONFIG.quantiles,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --sites {input.sites:q}"
        " --out {output.mean:q} --log {log:q}"


for export, wanted in CONFIG.export:
    if wanted:
        RESULTS += getattr(rules, f"export_{export}").output
