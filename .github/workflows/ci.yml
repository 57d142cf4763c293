name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-24.04
    # Debian 12, on which these checks are run. Its C library also runs as a Nehalem CPU, which they need.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the interface check reads the last release
      - run: git config --global --add safe.directory '*' && rustup component add clippy rustfmt
      - run: bash .ci/run
      - name: Summarise the audit
        if: always()
        run: if [ -f target/audit/report.md ]; then cat target/audit/report.md >> "$GITHUB_STEP_SUMMARY"; fi
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: audit
          path: target/audit
