# Builds and tries the wheel and the packed command on each system. For a tag such as v0.2.0, it
# then attaches them to a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install Rust
        run: |
          rustup toolchain install 1.95.0 --profile minimal
          rustup default 1.95.0
      - name: Build
        run: |
          python -m pip install --requirement packaging/requirements.txt
          python packaging/dist.py
      - name: Follow the tutorials and run the examples
        if: runner.os != 'Windows'
        run: python tests/tutorials.py dist/*.whl
      - name: Run the examples
        if: runner.os == 'Windows'
        env:
          PYTHONUTF8: "1"
        run: |
          python -m pip install dist/*.whl matplotlib
          for example in examples/*.py; do python "$example"; done
      - name: Check the pinned numbers with the packed command
        run: |
          packed=$(find dist -name '*.zip' -o -name '*.tar.gz')
          if [[ $packed == *.zip ]]; then python -m zipfile -e "$packed" packed; else python -m tarfile -e "$packed" packed; fi
          buslane=$(echo packed/*/buslane*)
          "$buslane" run experiments/quick.yaml
          "$buslane" check data/results/quick --against data/quick.csv
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.system }}
          path: dist/*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v6
        with:
          path: dist
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          (cd dist && sha256sum buslane-* > SHA256SUMS)
          gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes
