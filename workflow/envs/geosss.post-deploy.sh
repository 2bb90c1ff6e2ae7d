#!/usr/bin/env bash
# Snakemake keeps PYTHONPATH from jobs under conda. They find our packages by GEOSSS_PATH instead, after all others.
site=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
echo 'import os, sys; sys.path += filter(None, os.environ.get("GEOSSS_PATH", "").split(os.pathsep))' >"$site/geosss.pth"
