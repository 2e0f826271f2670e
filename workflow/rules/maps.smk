# For each map product: its values on each tile, its merged maps, and their figures.

MAP_TILES = "surface" if CONFIG.soil.map_level in (0, 2, 3) else "curves"
MAP_CURVES = f"{RUN.work}/{MAP_TILES}/{{tile}}.npz"
ALL_MAPS = RUN.merged(*RUN.map_products)
MAP_COUNT = sum(len(RUN.layers(product)) for product in RUN.map_products)

for product in RUN.map_products:
    # The mean's rules know nothing of the tree, so that asking for quantiles reruns none of them.
    OF_TREE = {"tree": TREE} if product in TREE_PRODUCTS else {}

    rule:
        name:
            f"{product}_tile"
        input:
            settings=settings_of(f"{product}_tile"),
            curves=TREE_TILES if OF_TREE else MAP_CURVES,
            plan=PLAN,
            timings=PLANNED.timings_if_stale(
                f"{RUN.work}/{product}/{{tile}}.npz", settings_of(f"{product}_tile")
            ),
        output:
            f"{RUN.work}/{product}/{{tile}}.npz",
        log:
            RUN.log(f"{product}_tile/{{tile}}"),
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(1000),
            runtime=minutes(PLANNED.product_seconds(product), margin=1),
        params:
            **RUN.params("model", *catalog(product).KEYS) | OF_TREE,
            step="values.tile_values",
            product=product,
            spectrum=SPECTRUM,
        shell:
            "step {input.settings:q} --plan {input.plan:q} --curves {input.curves:q}"
            " --out {output:q} --log {log:q}"

    rule:
        name:
            f"merge_{product}"
        input:
            settings=settings_of(f"merge_{product}"),
            tiles=PLANNED.each_tile(f"{RUN.work}/{product}/{{tile}}.npz"),
            plan=PLAN,
            info=INFO,
        output:
            summary=RUN.merged(product),
            # The tree's thousands of maps would slow Snakemake down, and so are not declared.
            maps=[] if OF_TREE else RUN.maps(product) + RUN.maps(product, "qml"),
        log:
            RUN.log(f"merge_{product}"),
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(PLANNED.merge_megabytes),
            runtime=minutes(PLANNED.maps_seconds(len(RUN.layers(product)))),
        params:
            **RUN.params(*catalog(product).KEYS) | OF_TREE,
            step="maps.merge",
            product=product,
            spectrum=SPECTRUM,
            surface=SURFACE,
        shell:
            "step {input.settings:q} --plan {input.plan:q} --info {input.info:q}"
            " --summary {output.summary:q} --log {log:q}"

    if RUN.figures(product):

        rule:
            name:
                f"draw_{product}"
            input:
                settings=settings_of(f"draw_{product}"),
                maps=RUN.merged(product, QUANTILE_PRODUCTS.get(product, product)),
                points=[] if RUN.has_rasters else RUN.points_file,
                plan=PLAN,
                info=INFO,
            output:
                [report(figure, category="Maps") for figure in RUN.figures(product)],
            log:
                RUN.log(f"draw_{product}"),
            conda:
                "../../environment.yml"
            resources:
                mem_mb=memory(PLANNED.merge_megabytes),
                runtime=minutes(PLANNED.merge_seconds),
            params:
                **RUN.params(*catalog(product).KEYS, *["ec8"] * bool(OF_TREE)) | OF_TREE,
                step="figures.product_maps",
                product=product,
                spectrum=SPECTRUM,
                surface=SURFACE,
                figures=CONFIG.figures,
            shell:
                "step {input.settings:q} --plan {input.plan:q} --info {input.info:q}"
                " --log {log:q}"


rule merge_points:
    input:
        settings=settings_of("merge_points"),
        tiles=PLANNED.each_tile(*(f"{RUN.work}/{name}/{{tile}}.npz" for name in RUN.map_products)),
        plan=PLAN,
        info=INFO,
    output:
        f"{RUN.folder}/maps/points.gpkg",
    log:
        RUN.log("merge_points"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.merge_megabytes),
        runtime=minutes(PLANNED.maps_seconds(MAP_COUNT)),
    params:
        **RUN.params(*LAYER_KEYS),
        step="maps.merge_points",
        tree=TREE,
        spectrum=SPECTRUM,
        surface=SURFACE,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --info {input.info:q} --out {output:q}"
        " --log {log:q}"


rule summarise_maps:
    input:
        settings=settings_of("summarise_maps"),
        parts=ALL_MAPS,
    output:
        report(f"{RUN.folder}/summary.csv", category="Tables"),
    log:
        RUN.log("summarise_maps"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(300),
        runtime=minutes(),
    params:
        step="maps.summarise",
    shell:
        "step {input.settings:q} --parts {input.parts:q} --out {output:q} --log {log:q}"


if RUN.map_products:
    RESULTS += rules.summarise_maps.output
