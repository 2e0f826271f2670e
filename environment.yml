# From the top of a checkout: micromamba create -f environment.yml, or conda env create.
# pip takes the libraries and their lowest versions from pyproject.toml.
name: hazatlas
channels: [conda-forge]
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --editable .
