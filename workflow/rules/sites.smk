# Hazard curves and POT at the named sites.

SITE_CURVES = f"{RUN.work}/sites.npz"


rule site_curves:
    input:
        settings=settings_of("site_curves"),
        info=INFO,
        timings=(
            PLANNED.timings_if_stale(SITE_CURVES, settings_of("site_curves"))
            if RUN.has_many_sites
            else []
        ),
    output:
        SITE_CURVES,
    log:
        RUN.log("site_curves"),
    benchmark:
        RUN.benchmark("site_curves")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(2000),
        runtime=minutes(PLANNED.sites_seconds, margin=35),
    params:
        **RUN.params("model", "tables"),
        step="hazard.site_curves",
        spectrum=SPECTRUM,
        sites=CONFIG.sites,
    shell:
        "step {input.settings:q} --out {output:q} --log {log:q}"


rule curves_table:
    input:
        settings=settings_of("curves_table"),
        curves=SITE_CURVES,
    output:
        f"{RUN.folder}/sites/curves.csv",
    log:
        RUN.log("curves_table"),
    benchmark:
        RUN.benchmark("curves_table")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        step="sites.curves_table",
        imts=CONFIG.imts,
    shell:
        "step {input.settings:q} --curves {input.curves:q} --out {output:q} --log {log:q}"


rule pot_tables:
    input:
        settings=settings_of("pot_tables"),
        curves=SITE_CURVES,
    output:
        pot=report(f"{RUN.folder}/sites/pot.csv", category="Tables"),
        uhs=f"{RUN.folder}/sites/uhs.csv",
    log:
        RUN.log("pot_tables"),
    benchmark:
        RUN.benchmark("pot_tables")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        step="sites.pot_tables",
        imts=CONFIG.imts,
        return_periods=CONFIG.return_periods,
        percentiles=CONFIG.percentiles,
    shell:
        "step {input.settings:q} --curves {input.curves:q} --pot {output.pot:q}"
        " --uhs {output.uhs:q} --log {log:q}"


if CONFIG.sites:
    RESULTS += rules.curves_table.output
    RESULTS += rules.pot_tables.output if "pot" in RUN.products else []
