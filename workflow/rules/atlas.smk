# The page for exploring the results.

from hazatlas.core.paths import RESOURCES

ATLAS_LINKS = sorted(
    str(path)
    for path in [*RESULTS, *RUN.map_results()]
    if not path.startswith((f"{RUN.folder}/maps/", RUN.work))
)


rule make_atlas:
    input:
        info=INFO,
        maps=ALL_MAPS,
        plan=PLAN if RUN.config.grid else [],
        tiles=PLANNED.each_tile(MAP_CURVES) if RUN.config.grid else [],
        tables=rules.build_tables.output if RUN.config.grid and not RUN.surface else [],
        sites=SITE_CURVES if RUN.config.sites else [],
    output:
        page=f"{RUN.folder}/index.html",
        data=directory(f"{RUN.folder}/atlas"),
    log:
        RUN.log("make_atlas"),
    benchmark:
        RUN.benchmark("make_atlas")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1500),
        runtime=minutes(2 * len(ALL_MAPS)),
    params:
        task=RUN.task(
            "make_atlas",
            *("name", "imts", "return_periods", "atlas", "ec8", "model", "surface", *LAYER_KEYS),
            code=(RESOURCES / "atlas").rglob("*.*"),
        ),
        tiles=lambda wildcards: str(Path(MAP_CURVES).parent),
        links=ATLAS_LINKS,
    shell:
        "job make_atlas {params.task:q} --plan {input.plan:q} --tiles {params.tiles:q}"
        " --sites {input.sites:q} --tables {input.tables:q} --links {params.links:q}"
        " --out {output.page:q} --log {log:q}"


if "atlas" in RUN.config.products:
    RESULTS += rules.make_atlas.output
