# Builds, tests and packages Ferropt for each system and host. A tag attaches the packages to a
# draft release. This workflow is linted, but has not been run.
name: build

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  octave:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-14]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - if: runner.os == 'macOS'
        run: brew install octave
      - run: make test
      - run: make package
      - uses: actions/upload-artifact@v4
        with:
          name: octave-${{ runner.os }}
          path: dist/*.tar.gz

  octave-windows:
    runs-on: windows-2022
    defaults:
      run:
        shell: msys2 {0}
    env:
      CARGO_BUILD_TARGET: x86_64-pc-windows-gnu
    steps:
      - uses: actions/checkout@v4
      - uses: msys2/setup-msys2@v2
        with:
          msystem: MINGW64
          path-type: inherit
          install: make mingw-w64-x86_64-gcc mingw-w64-x86_64-octave
      - run: rustup target add "$CARGO_BUILD_TARGET"
      - uses: Swatinem/rust-cache@v2
      - run: make test
      - run: make package
      - uses: actions/upload-artifact@v4
        with:
          name: octave-Windows
          path: dist/*.tar.gz

  matlab:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-22.04, extension: mexa64}
          - {os: macos-14, extension: mexmaca64}
          - {os: windows-2022, extension: mexw64}
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      MEX: matlab/+ferropt/gateway.${{ matrix.extension }}
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      # The first release that runs natively on Apple silicon. Later ones load its MEX files.
      - uses: matlab-actions/setup-matlab@v2
        with:
          release: R2023b
      - uses: matlab-actions/run-command@v2
        with:
          command: addpath('matlab'); ferropt_build;
      - if: runner.os == 'Linux'
        run: sh scripts/check_symbols.sh "$MEX"
      - uses: matlab-actions/run-command@v2
        with:
          command: addpath('matlab'); ferropt_setup; ferropt_test;
      - run: sh scripts/package.sh "$MEX"
      - uses: actions/upload-artifact@v4
        with:
          name: matlab-${{ runner.os }}
          path: dist/*.tar.gz

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [octave, octave-windows, matlab]
    runs-on: ubuntu-22.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/*.tar.gz --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
