# For conda and Binder. tests/project/test_environment.py keeps this in step with pyproject.toml.
name: hydrocourse
channels:
  - conda-forge
dependencies:
  - python=3.13
  - ipywidgets>=7.7.1
  - jupyterlab>=4.4
  - matplotlib-base>=3.10
  - numba>=0.61,<0.69
  - numpy>=2.0.2
  - openpyxl>=3.1
  - pandas>=2.2.2
  - pillow>=11
  - scipy>=1.15
  - tqdm>=4.66
  - jupytext
  - nbval
  - pytest
  - pytest-xdist>=3.8
  - pyyaml
  - pip
  - pip:
      - epyt>=2.3.5
      - playwright
      - qdldl>=0.1.7.post2
      - -e .
