name: ivnslib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - charset-normalizer>=3.3
  - cloudpickle>=3.0
  - ipykernel>=6.17.1
  - ipywidgets>=7.7.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - scipy>=1.15
  - seaborn>=0.13
  - tqdm>=4.66
  - pip
  - pip:
      - highspy>=1.16  # conda-forge may lack it
      - -e .
