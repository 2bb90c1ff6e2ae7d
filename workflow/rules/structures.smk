# From PDB entries and users' files to clouds of points.


rule fetch_structure:
    input:
        on_disk=lambda wildcards: given(*PLAN.local_entry(wildcards.code)),
        trigger=when_outdated("fetch_structure"),
    output:
        structure=f"{RESULTS}/structures/{{code}}.cif",
        record=f"{RESULTS}/records/structures/{{code}}.json",
    log:
        f"{RESULTS}/logs/structures/{{code}}.log",
    priority: needs.BEFORE_CHAINS
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        url=lambda wildcards: "" if PLAN.local_entry(wildcards.code) else config["structures"]["url"],
        code=lambda wildcards: PLAN.requested_code(wildcards.code),
    script:
        script_of("fetch_structure", "fetch_structure.py")


rule extract_points:
    input:
        structure=lambda wildcards: structure_of(wildcards.cloud),
        trigger=when_outdated("extract_points"),
    output:
        points=f"{RESULTS}/points/{{cloud}}.npz",
        record=f"{RESULTS}/records/points/{{cloud}}.json",
    log:
        f"{RESULTS}/logs/points/{{cloud}}.log",
    priority: needs.BEFORE_CHAINS
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        chain=lambda wildcards: PLAN.clouds[wildcards.cloud].chain,
    script:
        script_of("extract_points", "extract_points.py")
