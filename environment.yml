# conda env create -f environment.yml, in this folder. A test holds this list to pyproject.toml.
name: coeval
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11.5
  - snakemake-minimal>=9.20,<10
  - ete3>=3.1.3
  - pandas>=2.2
  - highspy>=1.12
  - numba>=0.61,<1
  - scipy>=1.11
  - scikit-bio>=0.7
  - filelock>=3.13
  - psutil>=5.9
  - tqdm>=4.66
  - msgspec>=0.19
  - python-isal>=1.6
  - matplotlib-base>=3.8
  - jinja2>=3.1
  - jsonschema>=4.18
  - pyyaml>=6
  - platformdirs>=4
  - numpy>=1.26
  - six>=1.16
  - pytest>=8
  - pip
  - pip:
      - legacy-cgi>=2.6; python_version >= '3.13'
      - -e .
