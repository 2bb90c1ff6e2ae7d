# Snakemake picks this up unasked.
scheduler: greedy
rerun-incomplete: true # after an interruption, the same command finishes the run
# Each job's trigger covers its settings, code and inputs. Snakemake's other triggers would also react to a comment.
rerun-triggers: [mtime]

# These settings would override those of a site's profile, so they are for a plain local run alone.
__use_yte__: true
__definitions__:
  - |
    def is_plain_run():
        import os, re, sys

        elsewhere = re.search(r" (--prof|(--executor[ =]|-e ?)(?!local))", " ".join(sys.argv))
        return not (elsewhere or os.environ.get("SNAKEMAKE_PROFILE"))
  - |
    def memory_budget():
        import importlib.util, pathlib, psutil, runpy

        if core := importlib.util.find_spec("geosss"):  # not imported, since the Snakefile may bring its own
            memory = runpy.run_path(pathlib.Path(core.origin).parent / "memory.py")
            return {"mem_mb": memory["available_bytes"]() // 2**20}
        return {"mem_mb": psutil.virtual_memory().total // 2**20}
?if is_plain_run():
  resources: ?memory_budget() # no more jobs start than the memory holds
  max-jobs-per-timespan: 300/3s # the usual rate. Each finished job wakes the scheduler once in every later timespan.
