# Runs scripts/check on each pull request, and on main.
name: Check

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # The pictures in tests/screens were drawn by the Mesa of Debian 12.
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: |
            /usr/local/cargo/registry
            target
          key: check-${{ hashFiles('Cargo.lock') }}
          restore-keys: check-
      - run: scripts/check
