# Hazard curves and POT at the named sites.

SITE_CURVES = f"{RUN.work}/sites.npz"
# What ends the names of the tables, and the curves that they are made of.
SITE_TABLES = {"": SITE_CURVES} | ({"_quantiles": SITE_STATISTICS} if CONFIG.quantiles else {})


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


for kind, stored in SITE_TABLES.items():

    rule:
        name:
            f"curves_table{kind}"
        input:
            settings=settings_of(f"curves_table{kind}"),
            curves=stored,
        output:
            f"{RUN.folder}/sites/curves{kind}.csv",
        log:
            RUN.log(f"curves_table{kind}"),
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

    rule:
        name:
            f"pot_tables{kind}"
        input:
            settings=settings_of(f"pot_tables{kind}"),
            curves=stored,
        output:
            pot=report(f"{RUN.folder}/sites/pot{kind}.csv", category="Tables"),
            uhs=f"{RUN.folder}/sites/uhs{kind}.csv",
        log:
            RUN.log(f"pot_tables{kind}"),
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


rule shares_table:
    input:
        settings=settings_of("shares_table"),
        curves=SITE_STATISTICS,
    output:
        f"{RUN.folder}/sites/variance_shares.csv",
    log:
        RUN.log("shares_table"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        step="sites.shares_table",
        tree=TREE,
        imts=CONFIG.imts,
        variance_return_periods=CONFIG.variance_years,
    shell:
        "step {input.settings:q} --curves {input.curves:q} --out {output:q} --log {log:q}"


for kind in SITE_TABLES if CONFIG.sites else ():
    RESULTS += getattr(rules, f"curves_table{kind}").output
    RESULTS += getattr(rules, f"pot_tables{kind}").output if "pot" in RUN.products else []

if CONFIG.sites and RUN.tree.branch_sets and CONFIG.variance_years:
    RESULTS += rules.shares_table.output
