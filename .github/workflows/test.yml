# Builds a wheel and runs the tests on each system. This workflow has not been run yet.
name: test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Formatting, lints and every test, with Octave and Chromium.
  everything:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "$PWD"
      - run: rustup component add clippy rustfmt
      - run: bash .ci/run

  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: python -m pip install --requirement tests/requirements.txt 'cmake>=3.26'
      - name: Test the Rust code
        run: cargo test --locked --no-fail-fast
      - name: Build the wheel
        if: ${{ !cancelled() }}
        run: maturin build --release --out dist
      - name: Test the wheel
        if: ${{ !cancelled() }}
        # The Slurm example is a set of shell scripts.
        run: |
          python -m pip install dist/vvlc-*.whl
          pytest python/tests -k "${{ runner.os == 'Windows' && 'not slurm' || '' }}"
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: wheel-${{ matrix.os }}
          path: dist/*.whl
