name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: |  # The last is the default; the first brings the other PuLP.
            ${{ github.event_name == 'schedule' && '3.11' || '3.13' }}
            ${{ github.event_name == 'schedule' && '3.x' || '3.11' }}
      - name: Once a week, move every pin to the newest release
        if: github.event_name == 'schedule'
        run: >
          pipx run uv pip compile --upgrade --universal --no-header --no-annotate
          --python-version 3.11 --all-extras pyproject.toml -o constraints.txt
      - run: bash .ci/run
