# Publishes pyxbuild itself when a tag such as v0.2.0 is pushed. docs/architecture.md has the one-time steps.
name: Release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

concurrency: release

jobs:
  build:
    name: Test and pack
    runs-on: ubuntu-latest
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
          python-version: "3.13"
      - name: Check that the tag names this version
        run: test "$GITHUB_REF_NAME" = "v$(jq -r .version package.json)"
      - run: npm ci
      - run: npm run lint && npm run typecheck
      - name: Test, skipping what needs a tool that the runner lacks
        run: env -u CI npm test
      - run: mkdir -p out/npm && npm pack --pack-destination out/npm && npx tsx scripts/build-backend.ts out/python
      - uses: actions/upload-artifact@v6 # zizmor: ignore[unpinned-uses]
        with:
          name: packages
          path: out
          if-no-files-found: error

  publish:
    name: Publish
    needs: build
    runs-on: ubuntu-latest
    environment: release
    permissions:
      contents: write # for the release on GitHub
      id-token: write # for trusted publishing
    steps:
      - uses: actions/download-artifact@v7 # zizmor: ignore[unpinned-uses]
        with:
          name: packages
      - uses: actions/setup-node@v6 # zizmor: ignore[unpinned-uses]
        with:
          node-version: 24
          package-manager-cache: false
      - run: gh release create "$GITHUB_REF_NAME" npm/*.tgz python/*.whl --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
      - if: vars.PUBLISH_TO_PYPI == 'true'
        uses: pypa/gh-action-pypi-publish@release/v1 # zizmor: ignore[unpinned-uses]
        with:
          packages-dir: python
      - if: vars.PUBLISH_TO_NPM == 'true'
        run: npm publish ./npm/*.tgz
