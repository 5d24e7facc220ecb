#!/bin/sh
# Runs make on another Debian release, and so on its QGIS, in a chroot. Needs root.
# Usage: sh scripts/test_on_debian.sh trixie-backports lint test
# Exits with 77 if no such chroot can be made here, and else as make does.
set -eu
cd "$(dirname "$0")/.."
suite=$1
shift
root=${CHROOT:-/var/tmp/ordinal-paths-$suite}

give_up() {
    echo "No chroot with the QGIS of Debian $suite can be made here: $1." >&2
    exit 77
}

# A mount namespace of its own takes the mounts away again when the command ends.
inside() {
    unshare --mount sh -ec '
        root=$1
        shift
        mount -t proc proc "$root/proc"
        mount --rbind /dev "$root/dev"
        exec chroot "$root" env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
            DEBIAN_FRONTEND=noninteractive PIP_CERT=/etc/host-certificates.crt "$@"
    ' sh "$root" "$@"
}

[ "$(id -u)" = 0 ] || give_up "it needs root"
unshare --mount mount -t proc proc /proc || give_up "this system allows no mounts"

if [ ! -e "$root/ready" ]; then
    apt-get update -qq || echo "Some apt sources did not answer; trying the others." >&2
    command -v debootstrap >/dev/null || apt-get install -y -qq debootstrap ||
        give_up "debootstrap cannot be installed"
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    mirror=${mirror:-http://deb.debian.org/debian}
    # The recipe called sid serves every release, including those newer than this debootstrap.
    [ -x "$root/usr/bin/make" ] ||
        debootstrap --variant=minbase --include=ca-certificates,make "${suite%-backports}" \
            "$root" "$mirror" sid >/dev/null || give_up "debootstrap failed"
    [ "$suite" = "${suite%-backports}" ] ||
        echo "deb $mirror $suite main" >"$root/etc/apt/sources.list.d/backports.list"
    echo 'Acquire::Check-Valid-Until "false";' >"$root/etc/apt/apt.conf.d/any-date"
    # No package may start a service in the chroot.
    printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
    chmod +x "$root/usr/sbin/policy-rc.d"
    inside sh -ec 'apt-get update -qq
        apt-get install -y -qq --no-install-recommends -t "$1" qgis python3-qgis >/dev/null
    ' sh "$suite" || give_up "its QGIS cannot be installed"
    touch "$root/ready"
fi

# The venv is kept from run to run; the sources are not.
mkdir -p "$root/src/checkout"
find "$root/src/checkout" -mindepth 1 -maxdepth 1 ! -name .venv -exec rm -r {} +
git ls-files -z --cached --others --exclude-standard |
    tar -c --null --ignore-failed-read -T - | tar -x -C "$root/src/checkout"
[ ! -d ../shared/data ] || tar -c -C .. shared/data | tar -x -C "$root/src"
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"

inside dpkg-query -W -f 'In the chroot: QGIS ${Version}\n' qgis
inside make -C /src/checkout "$@"
