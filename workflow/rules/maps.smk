# For each map product: its values on each tile, its merged maps, and their figures.

MAP_CURVES = f"{RUN.work}/surface/{{tile}}.npz" if RUN.config.soil.map else ROCK_CURVES

for product in RUN.map_products:

    rule:
        name:
            f"compile_{product}"
        input:
            plan=PLAN,
        output:
            touch(f"{RUN.work}/{product}.compiled"),
        log:
            RUN.log(f"compile_{product}"),
        benchmark:
            RUN.benchmark(f"compile_{product}")
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(1000),
            runtime=minutes(),
        params:
            task=RUN.product_task("compile_product", product, "model"),
            product=product,
        shell:
            "job compile_product {params.task:q} --product {params.product}"
            " --plan {input.plan:q} --log {log:q}"

    rule:
        name:
            f"{product}_tile"
        input:
            curves=MAP_CURVES,
            plan=PLAN,
            kernels=f"{RUN.work}/{product}.compiled",
        output:
            f"{RUN.work}/{product}/{{tile}}.npz",
        log:
            RUN.log(f"{product}_tile/{{tile}}"),
        benchmark:
            RUN.benchmark(f"{product}_tile/{{tile}}")
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(1000),
            runtime=minutes(PLANNED.tile_seconds, margin=1),
        params:
            task=RUN.product_task("product_tile", product, "model"),
            product=product,
        shell:
            "job product_tile {params.task:q} --product {params.product} --plan {input.plan:q}"
            " --curves {input.curves:q} --out {output:q} --log {log:q}"

    rule:
        name:
            f"merge_{product}"
        input:
            tiles=PLANNED.each_tile(f"{RUN.work}/{product}/{{tile}}.npz"),
            plan=PLAN,
            info=INFO,
        output:
            maps=RUN.maps(product),
            styles=RUN.maps(product, "qml"),
            summary=f"{RUN.work}/{product}_summary.json",
        log:
            RUN.log(f"merge_{product}"),
        benchmark:
            RUN.benchmark(f"merge_{product}")
        conda:
            "../../environment.yml"
        resources:
            mem_mb=memory(PLANNED.merge_megabytes),
            runtime=minutes(PLANNED.merge_seconds),
        params:
            task=RUN.product_task("merge_maps", product, "surface"),
            product=product,
            maps=lambda wildcards, output: str(Path(output.maps[0]).parent),
        shell:
            "job merge_maps {params.task:q} --product {params.product} --plan {input.plan:q}"
            " --info {input.info:q} --maps {params.maps:q} --summary {output.summary:q}"
            " --log {log:q}"

    if RUN.figures(product):

        rule:
            name:
                f"draw_{product}"
            input:
                maps=RUN.maps(product),
                plan=PLAN,
                info=INFO,
            output:
                [report(figure, category="Maps") for figure in RUN.figures(product)],
            log:
                RUN.log(f"draw_{product}"),
            benchmark:
                RUN.benchmark(f"draw_{product}")
            conda:
                "../../environment.yml"
            resources:
                mem_mb=memory(PLANNED.merge_megabytes),
                runtime=minutes(PLANNED.merge_seconds),
            params:
                task=RUN.product_task("draw_maps", product, "figures", "surface"),
                product=product,
                maps=lambda wildcards, input: str(Path(input.maps[0]).parent),
                figures=lambda wildcards, output: str(Path(output[0]).parent),
            shell:
                "job draw_maps {params.task:q} --product {params.product} --plan {input.plan:q}"
                " --info {input.info:q} --maps {params.maps:q} --figures {params.figures:q}"
                " --log {log:q}"


rule summarise_maps:
    input:
        [f"{RUN.work}/{product}_summary.json" for product in RUN.map_products],
    output:
        report(f"{RUN.folder}/summary.csv", category="Tables"),
    log:
        RUN.log("summarise_maps"),
    benchmark:
        RUN.benchmark("summarise_maps")
    conda:
        "../../environment.yml"
    resources:
        mem_mb=memory(300),
        runtime=minutes(),
    params:
        task=RUN.task("summarise_maps"),
    shell:
        "job summarise_maps {params.task:q} --parts {input:q} --out {output:q} --log {log:q}"


if RUN.map_products:
    RESULTS += rules.summarise_maps.output
