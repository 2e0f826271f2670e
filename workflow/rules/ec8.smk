# Eurocode 8 tables and figures of the named sites, and zones. The maps are made in maps.smk.

from hazatlas.pipeline.steps.products import ec8 as ec8_catalog
from hazatlas.products.ec8.codes import CODE_TABLES


rule ec8_tables:
    input:
        SITE_CURVES,
    output:
        parameters=report(f"{RUN.folder}/sites/ec8.csv", category="Tables"),
        k=f"{RUN.folder}/sites/k.csv",
        design=f"{RUN.folder}/sites/design_spectra.csv",
    log:
        RUN.log("ec8_tables"),
    benchmark:
        RUN.benchmark("ec8_tables")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        task=RUN.task("ec8_tables", *ec8_catalog.KEYS, code=CODE_TABLES),
    shell:
        "job ec8_tables {params.task:q} --curves {input:q} --parameters {output.parameters:q}"
        " --k {output.k:q} --design {output.design:q} --log {log:q}"


rule ec8_site_figures:
    input:
        SITE_CURVES,
    output:
        spectra=[
            report(f"{RUN.folder}/figures/ec8_site_spectra.{suffix}", category="Sites")
            for suffix in RUN.config.figures.formats
        ],
        lines=[
            report(f"{RUN.folder}/figures/ec8_site_curves.{suffix}", category="Sites")
            for suffix in RUN.config.figures.formats
        ],
    log:
        RUN.log("ec8_site_figures"),
    benchmark:
        RUN.benchmark("ec8_site_figures")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        task=RUN.task("ec8_site_figures", *ec8_catalog.KEYS, "figures", code=CODE_TABLES),
    shell:
        "job ec8_site_figures {params.task:q} --curves {input:q} --spectra {output.spectra:q}"
        " --lines {output.lines:q} --log {log:q}"


rule ec8_zones:
    input:
        f"{RUN.folder}/maps/{{map}}.tif",
    output:
        f"{RUN.folder}/zones/{{map}}.gpkg",
    log:
        RUN.log("ec8_zones/{map}"),
    benchmark:
        RUN.benchmark("ec8_zones/{map}")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.merge_megabytes),
        runtime=minutes(),
    params:
        task=RUN.task("ec8_zones", *ec8_catalog.KEYS),
    shell:
        "job ec8_zones {params.task:q} --raster {input:q} --out {output:q} --log {log:q}"


if "ec8" in RUN.products and RUN.config.sites:
    RESULTS += rules.ec8_tables.output
    RESULTS += rules.ec8_site_figures.output if "figures" in RUN.config.products else []

if "ec8" in RUN.map_products:
    RESULTS += expand(
        rules.ec8_zones.output, map=[zones.map for zones in ec8_catalog.zonations(RUN.config)]
    )
