name: Check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  linux:
    name: .ci/run on Debian
    runs-on: ubuntu-latest
    timeout-minutes: 90
    # .ci/run installs packages of Debian 12. Ubuntu has its browsers only as snaps, and another Ardour.
    container:
      image: node:22-bookworm
      # Tests kill processes and wait for them to go, so something must reap the orphans.
      options: --init --shm-size 1g
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Install micromamba, which fetches Windows's Node for the tests under Wine
        uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      # Git, Firefox and Wine refuse folders of another user, and the runner's are not root's.
      - run: cp -R "$GITHUB_WORKSPACE" /root/glissa && HOME=/root /root/glissa/.ci/run

  other-systems:
    name: npm test on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: npm test
