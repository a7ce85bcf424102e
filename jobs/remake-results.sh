#!/usr/bin/env bash
# Fits the merged files in analysis/data/, and rewrites analysis/data/atlas.csv, the figure of
# docs/results.md, and the tables there and in the README.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$(readlink -f "$0")")/setup.sh"

install_packages build
install_python build
cd "$root/analysis"
# The matrices are tiny, so more threads only get in each other's way.
OPENBLAS_NUM_THREADS=1 "$build/venv/bin/python" -m publish
