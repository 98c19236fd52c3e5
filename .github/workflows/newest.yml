# The pins hide what a new release would change. This finds the drift before a reader does.
name: Newest dependencies

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions: {}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
    env:
      RELCORE_VENV: .venv-newest
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
      - name: Install without the pins
        run: |
          python -m venv "$RELCORE_VENV"
          "$RELCORE_VENV/bin/python" -m pip install --editable ".[dev]"
      - run: python run.py test
