# The statistics over the logic tree: quantile curves, and each branch set's share of the variance.

TREE_TILES = f"{RUN.work}/tree/{{tile}}.npz"
SITE_STATISTICS = f"{RUN.work}/sites_tree.npz"
STATISTICS = {  # as the inputs of a rule that reads all the quantiles' curves
    "tree_tiles": PLANNED.each_tile(TREE_TILES) if CONFIG.quantiles and RUN.has_rasters else [],
    "tree_sites": SITE_STATISTICS if CONFIG.quantiles and CONFIG.sites else [],
}


rule build_tree:
    input:
        settings=settings_of("build_tree"),
        plan=PLANNED.path,
        timings=PLANNED.timings_if_stale(f"{RUN.work}/tree.bin", settings_of("build_tree")),
    output:
        f"{RUN.work}/tree.bin",
    log:
        RUN.log("build_tree"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(TREE_MEGABYTES),
        runtime=minutes(PLANNED.tree_seconds),
    params:
        **MODEL,
        step="tree.prepare",
        spectrum=SPECTRUM,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --out {output:q} --log {log:q}"


rule tree_tile:
    input:
        settings=settings_of("tree_tile"),
        prepared=rules.build_tree.output[0],
        plan=PLAN,
        timings=PLANNED.timings_if_stale(TREE_TILES, settings_of("tree_tile")),
    output:
        TREE_TILES,
    log:
        RUN.log("tree_tile/{tile}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(TREE_MEGABYTES),
        runtime=minutes(
            PLANNED.with_products(PLANNED.tree_tile_seconds, RUN.made_ahead(True)), margin=2
        ),
    params:
        **RUN.tree_params(),
        step="tree.tile_statistics",
    shell:
        "step {input.settings:q} --prepared {input.prepared:q} --plan {input.plan:q}"
        " --tile {wildcards.tile} --out {output:q} --log {log:q}"
        f" {LAUNCH.ahead_option(of_tree=True)}"


rule site_statistics:
    input:
        settings=settings_of("site_statistics"),
        info=INFO,
        timings=(
            PLANNED.timings_if_stale(SITE_STATISTICS, settings_of("site_statistics"))
            if RUN.has_many_sites
            else []
        ),
    output:
        SITE_STATISTICS,
    log:
        RUN.log("site_statistics"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(TREE_MEGABYTES),
        runtime=minutes(PLANNED.tree_sites_seconds, margin=60),
    params:
        **RUN.tree_params() | RUN.params("tables"),
        step="tree.site_statistics",
        spectrum=SPECTRUM,
        sites=CONFIG.sites,
    shell:
        "step {input.settings:q} --out {output:q} --log {log:q}"
