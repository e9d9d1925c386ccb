# Builds and tests the command and the wheel on each system, and then one QGIS plugin for them all.
# A tag such as v0.3.0 also makes a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup update stable --no-self-update && rustup default stable
      - run: cargo test --workspace --locked
      - run: python release/build
      - name: Test the wheel in a new environment
        run: |
          python -m venv target/trial
          source target/trial/*/activate
          python -m pip install -r .ci/requirements.txt dist/*.whl
          python -m pytest tests/python
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.system }}
          path: |
            dist/*.whl
            dist/catchment-*.zip
      - if: runner.os == 'Linux'
        uses: actions/upload-artifact@v7
        with:
          name: source
          path: dist/*.tar.gz

  release:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: Put every engine into one plugin
        env:
          EMAIL: ${{ vars.CONTACT_EMAIL }}
        run: >
          python3 qgis/package dist/*.whl
          --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" ${EMAIL:+--email "$EMAIL"}
      - uses: actions/upload-artifact@v7
        with:
          name: qgis-plugin
          path: dist/catchment_zones_qgis.zip
      - if: github.ref_type == 'tag'
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes dist/*
