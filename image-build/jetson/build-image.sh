#!/bin/bash
# Writes into DIST a copy of NVIDIA's JetPack 6 disk image, the zip or the .img given, that starts as a unit.
# shellcheck source-path=SCRIPTDIR
BASE=${1:-}
[ -n "$BASE" ] || { echo "Name NVIDIA's JetPack 6 SD card image: make jetson-image BASE=FILE" >&2 && exit 2; }
# The root is mounted out of sight. Otherwise a service or container that starts meanwhile would keep it mounted.
[ -n "${OWN_MOUNTS:-}" ] || OWN_MOUNTS=yes exec unshare --mount "$0" "$@"
source "$(dirname "$0")/../common.sh"
source "$REPO/image-build/jetson/chroot.sh"

IMAGE=$DIST/stridemap-$VERSION-jetson.img
PACKAGE=$DIST/stridemap_${VERSION}_arm64.deb
DISK=$SCRATCH/disk.img
ROOT=$SCRATCH/root
# Beyond the package: its file while it is installed, the kernels, and what the first start writes before the root grows.
SPARE_MIB=1024

LOOP=
release_disk() {
    ! mountpoint -q "$ROOT" || umount "$ROOT"
    [ -z "$LOOP" ] || losetup --detach "$LOOP"
    LOOP=
}
trap 'release_disk; rm -rf "$SCRATCH"' EXIT

check_file_system() {
    local report
    # 1 means that something was mended.
    report=$(e2fsck -fp "$LOOP" 2>&1) || [ $? = 1 ] || { echo "The copy of $BASE fails its check: $report" >&2 && false; }
}

# NVIDIA leaves little room in the root.
enlarge_and_mount_root() {
    local start_bytes=$1 package_kib
    package_kib=$(dpkg-deb --field "$PACKAGE" Installed-Size)
    truncate --size=+$((package_kib / 1024 + SPARE_MIB))M "$DISK"
    sfdisk --quiet --relocate gpt-bak-std "$DISK" 2>/dev/null
    echo ,+ | sfdisk --quiet --no-reread --no-tell-kernel -N 1 "$DISK"
    LOOP=$(losetup --find --show --offset "$start_bytes" --sizelimit $(($(partx -gro SECTORS --nr 1 "$DISK") * 512)) "$DISK")
    check_file_system
    resize2fs "$LOOP" &>"$SCRATCH/resize.log" || { cat "$SCRATCH/resize.log" >&2 && false; }
    mkdir "$ROOT"
    mount "$LOOP" "$ROOT"
}

# All changes are made from inside, where an absolute link in the base cannot lead to this machine's files.
make_unit() {
    local uuid=$1 staging
    staging=$(mktemp -d "$ROOT/stridemap.XXXXXX")
    cp "$PACKAGE" "$staging/stridemap.deb"
    cp -R "$SOURCE"/image-build/jetson/{make-unit,files} "$staging"
    cp -R "$SOURCE"/image-build/mkosi/mkosi.extra/usr/lib/systemd/{journald,logind}.conf.d "$staging/files/usr/lib/systemd"
    inside "$ROOT" "${staging#"$ROOT"}/make-unit" "$uuid"
    rm -r "$staging"
}

install_kernels() {
    local kernels
    kernels=$BUILD/kernels-arm64-$(cat "$ROOT/opt/stridemap/build-id")
    once "$kernels" compile_kernels "$ROOT"
    cp -R "$kernels" "$ROOT/opt/stridemap/caches"
    chmod -R a+rX "$ROOT/opt/stridemap/caches"
}

[ ! "$BASE" -ef "$IMAGE" ] || { echo "$BASE is where the new image goes. Move it first." >&2 && exit 1; }
say "Copying $BASE"
layout=$(python3 "$JETSON/copy_base.py" -- "$BASE" "$DISK")
read -r release start_bytes uuid <<<"$layout"

[ -e "$PACKAGE.sha256" ] || SOURCE=$SOURCE DIST=$DIST VERSION=$VERSION "$REPO/image-build/build-deb.sh" arm64
say "Installing stridemap $VERSION in Jetson Linux $release"
enlarge_and_mount_root "$start_bytes"
make_unit "$uuid"
install_kernels
umount "$ROOT"
check_file_system
release_disk

mv "$DISK" "$IMAGE"
publish "$IMAGE"
say "The unit will not show NVIDIA's licence, which still applies. It is in the image, under /usr/share/doc/nvidia-tegra."
