# conda env create -f environment.yml, in this folder. A test holds this list to pyproject.toml.
name: coeval
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11.5
  - snakemake-minimal>=9.27
  - ete3>=3.1.3
  - pandas>=2.2
  - highspy>=1.12
  - numba>=0.61
  - orjson>=3.9
  - python-isal>=1.6
  - matplotlib-base>=3.8
  - jinja2>=3.1
  - jsonschema>=4.18
  - pyyaml>=6
  - numpy>=1.26
  - six>=1.16
  - pytest>=8
  - pip
  - pip:
      - legacy-cgi>=2.6; python_version >= '3.13'
      - -e .
