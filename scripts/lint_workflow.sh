#!/bin/sh
# Runs actionlint on the GitHub workflow. If it is missing, micromamba installs it into .venv.
set -eu
cd "$(dirname "$0")/.."
PATH=$PATH:$PWD/.venv/actionlint/bin

if ! command -v actionlint >/dev/null && ! micromamba create --yes --quiet --prefix "$PWD/.venv/actionlint" \
    --override-channels --channel conda-forge actionlint >/dev/null 2>&1; then
    echo 'SKIPPED: linting the workflow needs actionlint, or micromamba to install it.'
    exit
fi
actionlint .github/workflows/*.yml
