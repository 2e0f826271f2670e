# The last step: provenance, notices and sums of all the results.


rule write_manifest:
    input:
        settings=settings_of("write_manifest"),
        info=INFO,
        maps=ALL_MAPS + RUN.map_results(),
        others=[str(result) for result in RESULTS],
    output:
        report(f"{RUN.folder}/manifest.json", category="Provenance"),
    log:
        RUN.log("write_manifest"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(1000),
        runtime=minutes(),
    params:
        **dict(CONFIG),
        step="manifest.write",
        tree=TREE,
        notices=LAUNCH.notices,
    shell:
        "step {input.settings:q} --info {input.info:q} --others {input.others:q} --out {output:q}"
        " --log {log:q}"
