name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  ci:
    # Pinned: the checks run this system's C library as a Nehalem CPU, which x86-64-v3 rules out.
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the interface check reads the last release
      - run: bash .ci/run
      - name: Summarise the audit
        if: always()
        run: if [ -f target/audit/report.md ]; then cat target/audit/report.md >> "$GITHUB_STEP_SUMMARY"; fi
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: audit
          path: target/audit
