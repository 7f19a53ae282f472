# pip installs the other dependencies, within the ranges of pyproject.toml.
# From a checkout: conda env create -f environment.yml && conda activate toda-explorer
name: toda-explorer
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - numpy>=2.0
  - scipy>=1.13
  - pip
  - pip:
      - -e .
