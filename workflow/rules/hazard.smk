# From the model to hazard curves on each tile.

INFO = f"{RUN.work}/model.json"
TIMINGS = f"{RUN.work}/timings.json"
PLAN = f"{RUN.work}/plan.npz"
TABLES, TABLE_VALUES = f"{RUN.work}/tables", f"{RUN.work}/table_values/{{share}}.bin"
CURVES = f"{RUN.work}/curves/{{tile}}.npz"
PLANNED = Planned(PLAN, TIMINGS, lambda: checkpoints.plan_tiles.get())
PRODUCT_KEYS = [key for product in RUN.map_products for key in catalog(product).KEYS]
LAYER_KEYS = ["grid", "products", "quantiles", *PRODUCT_KEYS]  # those that say which maps there are


wildcard_constraints:
    tile=r"r\d+c\d+",
    share=r"\d+",


rule describe_model:
    input:
        settings=settings_of("describe_model"),
        data=MODEL_DATA,
    output:
        INFO,
    log:
        RUN.log("describe_model"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        **MODEL,
        step="model.describe",
    shell:
        "step {input.settings:q} --out {output:q} --log {log:q}"


# New timings must not rerun finished work: see `timings_if_stale`.
rule time_sample:
    input:
        settings=settings_of("time_sample"),
        data=MODEL_DATA,
    output:
        TIMINGS,
    log:
        RUN.log("time_sample"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(600),
    params:
        **RUN.cell_params() | RUN.tree_params() | RUN.params("tables", *LAYER_KEYS),
        step="timing.sample",
        spectrum=SPECTRUM,
        sites=CONFIG.sites if RUN.has_many_sites else None,
    shell:
        "step {input.settings:q} --out {output:q} --log {log:q}"


checkpoint plan_tiles:
    input:
        settings=settings_of("plan_tiles"),
        info=INFO,
        timings=PLANNED.timings_if_stale(PLAN, settings_of("plan_tiles")),
    output:
        PLAN,
    log:
        RUN.log("plan_tiles"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        **RUN.cell_params(),
        step="plan.tiles",
        spectrum=SPECTRUM,
    shell:
        "step {input.settings:q} --out {output:q} --log {log:q}"


rule list_tables:
    input:
        settings=settings_of("list_tables"),
        plan=PLANNED.path,
    output:
        directory(TABLES),
    log:
        RUN.log("list_tables"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(PLANNED.tables_seconds),
    params:
        **MODEL,
        step="hazard.table_index",
        spectrum=SPECTRUM,
    shell:
        "step {input.settings:q} --plan {input.plan:q} --out {output:q} --log {log:q}"


rule build_tables:
    input:
        settings=settings_of("build_tables"),
        tables=TABLES,
    output:
        TABLE_VALUES,
    log:
        RUN.log("build_tables/{share}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(PLANNED.tables_seconds),
    params:
        **MODEL,
        step="hazard.table_values",
    shell:
        "step {input.settings:q} --tables {input.tables:q} --share {wildcards.share} --log {log:q}"


rule hazard_tile:
    input:
        settings=settings_of("hazard_tile"),
        tables=TABLES,
        shares=PLANNED.each_share(TABLE_VALUES),
        plan=PLAN,
    output:
        CURVES,
    log:
        RUN.log("hazard_tile/{tile}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.tile_megabytes),
        runtime=minutes(
            PLANNED.with_products(PLANNED.tile_seconds, RUN.made_ahead(False)), margin=1
        ),
    params:
        **MODEL,
        step="hazard.tile_curves",
    shell:
        "step {input.settings:q} --tables {input.tables:q} --plan {input.plan:q}"
        " --tile {wildcards.tile} --out {output:q} --log {log:q}"
        f" {LAUNCH.ahead_option(of_tree=False)}"
