#!/bin/sh
# Runs `make test` on another Debian release, and so on its QGIS, in a chroot. Needs root.
# Usage: sh scripts/test_on_debian.sh trixie
set -eu
cd "$(dirname "$0")/.."
release=$1
root=${CHROOT:-/var/tmp/ordinal-paths-$release}

if [ ! -x "$root/usr/bin/make" ]; then
    apt-get update -qq
    command -v debootstrap >/dev/null || apt-get install -y -qq debootstrap
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    # The recipe called sid serves every release, including those newer than this debootstrap.
    debootstrap --variant=minbase --include=ca-certificates,make "$release" "$root" \
        ${mirror:+$mirror sid}
fi

# The venv is kept from run to run; the sources are not.
mkdir -p "$root/src/checkout"
find "$root/src/checkout" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -r {} +
git ls-files -z --cached --others --exclude-standard |
    tar -c --null -T - | tar -x -C "$root/src/checkout"
[ ! -d ../shared/data ] || tar -c -C .. shared/data | tar -x -C "$root/src"
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"

# A mount namespace of its own takes the mounts away again when the tests end.
unshare --mount sh -ec '
    mount -t proc proc "$1/proc"
    mount --rbind /dev "$1/dev"
    chroot "$1" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
        PIP_CERT=/etc/host-certificates.crt make -C /src/checkout lint test
' sh "$root"
