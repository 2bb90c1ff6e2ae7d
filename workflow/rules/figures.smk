# A rule draw_SCRIPT for each script under scripts/figures/, as report/captions.yaml describes it.


for drawing in drawings():

    rule:
        name:
            f"draw_{drawing.script}"
        input:
            figure_inputs(drawing),
        output:
            **figure_outputs(drawing),
        log:
            **logs(f"figures/{drawing.pattern}"),
        group:
            "figures"
        conda:
            "../envs/geosss.yaml"
        resources:
            mem_mb=on_retry(500),
            runtime=on_retry(5),
        params:
            **figure_params(drawing),
        script:
            "../scripts/{params.code.script}"

    snakemake_internals.name_script(getattr(rules, f"draw_{drawing.script}"), f"../scripts/figures/{drawing.script}.py")
