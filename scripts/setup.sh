#!/bin/sh
# Prepares a Debian or Ubuntu machine: QGIS from apt if it is missing, then the venv .venv.
# Usage: sh scripts/setup.sh example|pictures|test|bench
set -eu
cd "$(dirname "$0")/.."
goal=$1

packages="qgis python3-qgis python3-gdal python3-numpy python3-venv"
case $goal in
test) packages="$packages git grass-core" ;;
pictures) packages="$packages xauth xvfb" ;;
bench) packages="$packages g++ grass-core python3-dev xauth xvfb" ;;
esac
# pip supplies these where a distribution does not.
case $goal in
test | bench) preferred="python3-numba python3-skimage" ;;
*) preferred="" ;;
esac
# The tests of databases skip where a distribution has no PostGIS.
[ "$goal" != test ] || preferred="$preferred postgresql-postgis"

missing() {
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            echo "$package"
    done
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

if [ -n "$(missing $packages $preferred)" ]; then
    as_root apt-get update -qq || echo "Some apt sources did not answer; trying the others." >&2
    for package in $preferred; do
        if apt-cache show "$package" 2>/dev/null | grep -q '^Version'; then
            packages="$packages $package"
        fi
    done
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends $(missing $packages)
fi

# QGIS's bindings belong to the system's Python, whichever python3 comes first on the PATH.
[ -x .venv/bin/pip ] || /usr/bin/python3 -m venv --system-site-packages .venv

# The checkout is the package ordinal_paths, whatever its folder is called.
.venv/bin/python - <<'PYTHON'
import sysconfig
from pathlib import Path

alias = Path(sysconfig.get_path("purelib"), "ordinal_paths")
alias.mkdir(exist_ok=True)
(alias / "__init__.py").write_text(f"__path__ = [{str(Path.cwd())!r}]\n")
PYTHON

if [ -f "scripts/requirements-$goal.txt" ]; then
    # GDAL was built against the system's numpy, so pip must not replace it.
    numpy=$(/usr/bin/python3 -c 'import numpy; print(numpy.__version__)')
    .venv/bin/pip install -q "numpy==$numpy" -r "scripts/requirements-$goal.txt"
fi

# This peer needs numpy 2, so it gets a venv of its own inside the first.
if [ "$goal" = bench ]; then
    [ -x .venv/pyorps/bin/pip ] || /usr/bin/python3 -m venv .venv/pyorps
    .venv/pyorps/bin/pip install -q "pyorps==0.4.*"
fi

# numpy's type stubs change with every release, so mypy is given the same ones on any system.
if [ "$goal" = test ] && [ ! -d .venv/stubs/numpy ]; then
    .venv/bin/pip install -q --no-deps --target .venv/stubs numpy==2.4.2
fi
