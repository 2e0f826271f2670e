# Third-party data that a model is built from.


# The data files are no outputs: runs share them, and Snakemake deletes outputs to rerun a job.
# It runs where Snakemake does, since compute nodes often have no network.
rule fetch_data:
    input:
        settings=settings_of("fetch_data"),
    output:
        f"{RUN.folder}/DATA_LICENCE.txt",
    log:
        RUN.log("fetch_data"),
    localrule: True
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(200),
        runtime=minutes(),
    params:
        **MODEL,
        step="model.fetch",
    shell:
        "step {input.settings:q} --licence {output:q} --log {log:q}"


if CONFIG.model.eshm13 or CONFIG.model.eshm20:
    MODEL_DATA += rules.fetch_data.output
    RESULTS += rules.fetch_data.output
