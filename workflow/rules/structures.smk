# From PDB entries and users' files to clouds of points.


rule fetch_structure:
    input:
        lambda wildcards: [local(file) for file in PLAN.local_entry(wildcards.code)],
    output:
        f"{RESULTS}/structures/{{code}}.cif",
    log:
        **logs("structures/{code}"),
    priority: BEFORE_CHAINS
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(30),
    params:
        url=lambda wildcards: "" if PLAN.local_entry(wildcards.code) else config["structures"]["url"],
        code=lambda wildcards: code_of("fetch_structure.py"),
    script:
        "../scripts/fetch_structure.py"


rule extract_points:
    input:
        cloud_source,
    output:
        f"{RESULTS}/points/{{cloud}}.npz",
    log:
        **logs("points/{cloud}"),
    priority: BEFORE_CHAINS
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        chain=lambda wildcards: PLAN.clouds[wildcards.cloud].chain,
        code=lambda wildcards: code_of("extract_points.py"),
    script:
        "../scripts/extract_points.py"
