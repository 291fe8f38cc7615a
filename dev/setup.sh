#!/usr/bin/env bash
# Installs what is missing on Debian 12 or 13, and says so first.
#
#   setup.sh demo    QGIS and the plugin's libraries
#   setup.sh test    those, the test tools, and .venv with the tools that Debian lacks
set -euo pipefail
cd "$(dirname "$0")/.."
python=${QGIS_PYTHON:-/usr/bin/python3}

packages=(qgis python3-qgis qgis-providers python3-scipy python3-pyproj python3-shapely
    python3-rasterio python3-matplotlib fonts-dejavu-core)
if [ "$1" = test ]; then
    packages+=(python3-pytest python3-hypothesis python3-venv git xvfb xauth qttools5-dev-tools
        python3-numba python3-charset-normalizer postgresql-postgis postgresql-postgis-scripts)
fi

if command -v dpkg-query >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        status=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null || true)
        [ "$status" = installed ] || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing with apt: ${missing[*]}"
        as_root=()
        [ "$(id -u)" = 0 ] || as_root=(sudo)
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
    fi
elif ! "$python" -c 'import qgis.core, scipy, pyproj, shapely, rasterio'; then
    echo "This is not Debian. Install the equivalents of: ${packages[*]}" >&2
    echo "Then set QGIS_PYTHON to the Python that QGIS uses." >&2
    exit 1
fi

version=$("$python" --version)
if [ "$1" = test ] && [ "$(cat .venv/ready 2>/dev/null)" != "$version $(cat dev/requirements.txt)" ]; then
    echo "Installing into .venv with pip:" $(cat dev/requirements.txt)
    "$python" -m venv --clear --system-site-packages .venv
    # Debian's pyproj looks for its data under the prefix of whichever Python runs it.
    mkdir -p .venv/share
    ln -s /usr/share/proj .venv/share/proj
    # These were built against QGIS's own GDAL, GEOS and PROJ, so pip must not replace them.
    "$python" -c 'import numpy, pyproj, rasterio, scipy, shapely
for each in (numpy, pyproj, rasterio, scipy, shapely):
    print(f"{each.__name__}=={each.__version__}")' >.venv/keep.txt
    .venv/bin/python -m pip install -q -c .venv/keep.txt -r dev/requirements.txt
    # mypy reads these fixed versions, so that its verdict is the same on every machine.
    "$python" -m venv --without-pip .venv/types
    .venv/bin/python -m pip install -q --no-deps --only-binary :all: --python-version 3.11 \
        --ignore-requires-python --target .venv/types/lib/python3*/site-packages \
        numpy==1.24.2 pyproj==3.4.1
    echo "$version $(cat dev/requirements.txt)" >.venv/ready
fi
