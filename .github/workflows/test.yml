# Runs the tests on real Linux, macOS and Windows, with each system's own compiler.
name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@v6 # zizmor: ignore[unpinned-uses]
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6 # zizmor: ignore[unpinned-uses]
        with:
          node-version: 24
          package-manager-cache: false
      - uses: actions/setup-python@v6 # zizmor: ignore[unpinned-uses]
        with:
          # The last is the default. The others import what it builds.
          python-version: |
            3.14t
            3.13
            3.11
      - run: npm ci
      - name: Test, skipping what needs a tool that the runner lacks
        run: npm test
        env:
          CI: ""
