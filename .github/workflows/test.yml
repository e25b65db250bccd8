name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: |
            pyproject.toml
            .ci/older.txt
      - name: Install Qt's system libraries, lint and test
        if: runner.os == 'Linux'
        run: .ci/run
      - name: Give Qt's offscreen platform the system's fonts
        if: runner.os == 'Windows'
        run: Add-Content $env:GITHUB_ENV "QT_QPA_FONTDIR=$env:WINDIR\Fonts"
      - if: runner.os != 'Linux'
        run: python dev.py lint
      - if: runner.os != 'Linux'
        run: python dev.py test
      - if: runner.os != 'Linux'
        run: python dev.py test-older
