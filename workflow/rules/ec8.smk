# Eurocode 8 tables and figures of the named sites, and zones. The maps are made in maps.smk.

for kind, stored in SITE_TABLES.items():

    rule:
        name:
            f"ec8_tables{kind}"
        input:
            settings=settings_of(f"ec8_tables{kind}"),
            curves=stored,
        output:
            parameters=report(f"{RUN.folder}/sites/ec8{kind}.csv", category="Tables"),
            k=f"{RUN.folder}/sites/k{kind}.csv",
            design=f"{RUN.folder}/sites/design_spectra{kind}.csv",
            second=f"{RUN.folder}/sites/ec8_2024{kind}.csv",
            spectra=f"{RUN.folder}/sites/ec8_2024_spectra{kind}.csv",
        log:
            RUN.log(f"ec8_tables{kind}"),
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(1000),
            runtime=minutes(),
        params:
            step="sites.ec8_tables",
            imts=CONFIG.imts,
            return_periods=CONFIG.return_periods,
            ec8=CONFIG.ec8,
        shell:
            "step {input.settings:q} --curves {input.curves:q} --parameters {output.parameters:q}"
            " --k {output.k:q} --design {output.design:q} --second {output.second:q}"
            " --spectra {output.spectra:q} --log {log:q}"


rule ec8_site_figures:
    input:
        settings=settings_of("ec8_site_figures"),
        curves=SITE_CURVES,
    output:
        [
            report(f"{RUN.folder}/figures/ec8_site_{name}.{suffix}", category="Sites")
            for name in ("spectra", "curves")
            for suffix in CONFIG.figures.formats
        ],
    log:
        RUN.log("ec8_site_figures"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        step="figures.ec8_sites",
        imts=CONFIG.imts,
        return_periods=CONFIG.return_periods,
        ec8=CONFIG.ec8,
        figures=CONFIG.figures,
    shell:
        "step {input.settings:q} --curves {input.curves:q} --log {log:q}"


rule ec8_zones:
    input:
        settings=settings_of("ec8_zones"),
        maps=lambda wildcards: RUN.merged(RUN.product_of(wildcards.map)),
    output:
        f"{RUN.folder}/zones/{{map}}.gpkg",
    log:
        RUN.log("ec8_zones/{map}"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(PLANNED.merge_megabytes),
        runtime=minutes(PLANNED.merge_seconds),
    params:
        step="export.zones",
        return_periods=CONFIG.return_periods,
        ec8=CONFIG.ec8,
    shell:
        "step {input.settings:q} --out {output:q} --log {log:q}"


if "ec8" in RUN.products and CONFIG.sites:
    for kind in SITE_TABLES:
        RESULTS += getattr(rules, f"ec8_tables{kind}").output
    RESULTS += rules.ec8_site_figures.output if "figures" in CONFIG.products else []

if "ec8" in RUN.map_products and RUN.has_rasters:
    ZONED = [zonation.map for zonation in catalog("ec8").zonations(CONFIG)]
    RESULTS += expand(rules.ec8_zones.output, map=ZONED)
