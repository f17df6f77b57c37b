name: Sanitisers

on:
  workflow_dispatch:
  pull_request:

permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install setuptools cython numpy python-calamine scipy tqdm pytest hypothesis
      - run: python setup.py build_ext --inplace
        env:
          FASTSMT_SANITIZE: "1"
          FASTSMT_OPTIMIZE: "0"
      - run: |
          export PYTHONPATH=$PWD:$PWD/src_cython
          LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
              pytest tests/fuzz
        env:
          FASTSMT_FUZZ: "200"
          PYTHONMALLOC: malloc
          ASAN_OPTIONS: detect_leaks=0:allocator_may_return_null=1
