# From the model to hazard curves on each tile.

from hazatlas.pipeline.planned import Planned

INFO = f"{RUN.work}/model.json"
PLAN = f"{RUN.work}/plan.npz"
ROCK_CURVES = f"{RUN.work}/curves/{{tile}}.npz"
PLANNED = Planned(lambda: checkpoints.plan_tiles.get().output[0])


wildcard_constraints:
    tile=r"r\d+c\d+",


rule describe_model:
    input:
        MODEL_DATA,
    output:
        INFO,
    log:
        RUN.log("describe_model"),
    benchmark:
        RUN.benchmark("describe_model")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        task=RUN.task("describe_model", "model"),
    shell:
        "job describe_model {params.task:q} --out {output:q} --log {log:q}"


checkpoint plan_tiles:
    input:
        INFO,
    output:
        PLAN,
    log:
        RUN.log("plan_tiles"),
    benchmark:
        RUN.benchmark("plan_tiles")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        task=RUN.task("plan_tiles", "model", "grid"),
    shell:
        "job plan_tiles {params.task:q} --out {output:q} --log {log:q}"


rule build_tables:
    input:
        plan=PLANNED.path,
    output:
        directory(f"{RUN.work}/tables"),
    log:
        RUN.log("build_tables"),
    benchmark:
        RUN.benchmark("build_tables")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.tables_megabytes),
        runtime=minutes(PLANNED.tables_seconds),
    params:
        task=RUN.task("build_tables", "model"),
    shell:
        "job build_tables {params.task:q} --plan {input.plan:q} --out {output:q} --log {log:q}"


rule hazard_tile:
    input:
        tables=rules.build_tables.output[0],
        plan=PLAN,
    output:
        ROCK_CURVES,
    log:
        RUN.log("hazard_tile/{tile}"),
    benchmark:
        RUN.benchmark("hazard_tile/{tile}")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.tile_megabytes),
        runtime=minutes(PLANNED.tile_seconds, margin=1),
    params:
        task=RUN.task("hazard_tile", "model"),
    shell:
        "job hazard_tile {params.task:q} --tables {input.tables:q} --plan {input.plan:q}"
        " --tile {wildcards.tile} --out {output:q} --log {log:q}"
