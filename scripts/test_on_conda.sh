#!/bin/sh
# Runs pytest on the QGIS of conda-forge, in an environment of its own.
# Usage: sh scripts/test_on_conda.sh 3.44 tests/algorithms
set -eu
cd "$(dirname "$0")/.."
version=$1
shift
prefix=${QGIS_PREFIX:-${TMPDIR:-/var/tmp}/ordinal-paths-qgis-$version}

if ! command -v micromamba >/dev/null; then
    echo "QGIS $version comes from conda-forge, and micromamba is not installed." >&2
    exit 1
fi

[ -x "$prefix/bin/qgis_process" ] ||
    micromamba create -q -y -p "$prefix" -c conda-forge "qgis=$version"
[ -x "$prefix/venv/bin/pip" ] || "$prefix/bin/python" -m venv --system-site-packages "$prefix/venv"
"$prefix/venv/bin/pip" install -q -r scripts/requirements-test.txt

# Activation lets PROJ fetch grids, and no test may depend on a network.
micromamba run -p "$prefix" env PROJ_NETWORK=OFF "$prefix/venv/bin/python" -m pytest \
    -n auto --maxprocesses 4 --dist worksteal "$@"
