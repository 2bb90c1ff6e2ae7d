# What the jobs import, at the versions of requirements.lock. tests/test_packaging.py holds them together.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - biopython=1.88
  - charset-normalizer=3.5
  - h5netcdf=1.8
  - h5py=3.16
  - jinja2=3.1
  - llvmlite=0.50
  - matplotlib-base=3.11
  - numba=0.68
  - numpy=2.4
  - pydantic=2.14
  - pyyaml=6.0
  - requests=2.34
  - scipy=1.17
  - urllib3=2.8
