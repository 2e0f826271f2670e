# The page for exploring the results.

ATLAS_LINKS = sorted(
    Path(path).relative_to(RUN.folder).as_posix()
    for path in [*RESULTS, *RUN.map_results()]
    if not path.startswith((f"{RUN.folder}/maps/", RUN.work))
)
ON_ROCK = RUN.has_rasters and MAP_TILES == "curves"  # then it can compute its few cells anew


rule make_atlas:
    input:
        **STATISTICS,
        settings=settings_of("make_atlas"),
        info=INFO,
        maps=ALL_MAPS,
        others=[str(result) for result in RESULTS],  # for their notices
        plan=PLAN if RUN.has_rasters else [],
        tiles=PLANNED.each_tile(MAP_CURVES) if RUN.has_rasters else [],
        tables=TABLES if ON_ROCK else [],
        shares=PLANNED.each_share(TABLE_VALUES) if ON_ROCK else [],
        sites=SITE_CURVES if CONFIG.sites else [],
    output:
        page=f"{RUN.folder}/index.html",
        data=directory(f"{RUN.folder}/atlas"),
    log:
        RUN.log("make_atlas"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1500),
        runtime=minutes(2 * min(MAP_COUNT, 1000)),
    params:
        **RUN.params("name", "imts", "return_periods", "atlas", "ec8", "model", *LAYER_KEYS),
        step="atlas.page",
        spectrum=SPECTRUM,
        tree=TREE,
        surface=SURFACE,
        tile_folder=MAP_TILES,
        links=ATLAS_LINKS,
        notices=LAUNCH.notices,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --sites {input.sites:q}"
        " --tables {input.tables:q} --out {output.page:q} --log {log:q}"


if "atlas" in CONFIG.products and (RUN.has_rasters or CONFIG.sites):
    RESULTS += rules.make_atlas.output
