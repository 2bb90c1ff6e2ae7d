# Snakemake picks this up unasked.
scheduler: greedy
rerun-incomplete: true # after an interruption, the same command finishes the run
max-jobs-per-timespan: 300/3s # the usual rate. Each finished job wakes the scheduler once in every later timespan.
# Each job's trigger covers its settings, code and inputs. Snakemake's other triggers would also react to a comment.
rerun-triggers: [mtime]

# A local run starts no more jobs than the memory holds. On a cluster, this budget would cap each job instead.
__use_yte__: true
__definitions__:
  - |
    def memory_budget():
        import importlib.util, os, pathlib, psutil, re, runpy, sys

        elsewhere = re.search(r" (--profile|(--executor[ =]|-e ?)(?!local))", " ".join(sys.argv))
        if elsewhere or os.environ.get("SNAKEMAKE_PROFILE"):
            return None
        if core := importlib.util.find_spec("geosss"):  # not imported, since the Snakefile may bring its own
            memory = runpy.run_path(pathlib.Path(core.origin).parent / "memory.py")
            return {"mem_mb": memory["available_bytes"]() // 2**20}
        return {"mem_mb": psutil.virtual_memory().total // 2**20}
resources: ?memory_budget()
