#!/bin/bash
# Fills the folder given with a stand-in for NVIDIA's download: base.zip, a disk in JetPack 6's layout that holds Debian 12,
# whose systemd and C library are the nearest to JetPack's. The disk, kernel and initrd are left beside the zip.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/../common.sh"
source "$REPO/image-build/jetson/chroot.sh"

OUT=$1
FROM=$REPO/image-build/test/stand-in
ROOT=$SCRATCH/root
# What the package and the image need from JetPack, and what the image must switch off in it.
NEEDED=dbus,e2fsprogs,fdisk,kmod,libgomp1,libusb-1.0-0,network-manager,polkitd,systemd-sysv,tzdata,udev
UNWANTED=avahi-daemon,openssh-server,systemd-timesyncd
PACKAGES=$NEEDED,$UNWANTED,busybox-static,iproute2

make_debian() {
    say "Installing Debian 12 for arm64, under emulation"
    debian_sources bookworm | "$JETSON/with-arm64" unshare --pid --fork --kill-child mmdebstrap --quiet --mode=root \
        --variant=apt --skip=check/qemu,chroot/mount/sys --architectures=arm64 --include=$PACKAGES bookworm "$1" -
}

# Only unpacked, since Debian's own initrd would take long to make under emulation.
make_kernel() {
    local version
    unpack_debian bookworm arm64 linux-image-arm64 "$SCRATCH/kernel"
    version=$(ls "$SCRATCH/kernel/lib/modules")
    depmod --basedir "$SCRATCH/kernel" "$version"
    mkdir "$1"
    mv "$SCRATCH/kernel/boot/vmlinuz-$version" "$1/Image"
    mv "$SCRATCH/kernel/lib/modules" "$1"
}

# Debian has no Python 3.10, so conda-forge's is made into the package that ours depends on.
make_python() {
    local package=$SCRATCH/python prefix=/opt/python3.10
    command -v micromamba >/dev/null || { echo "The stand-in's Python needs micromamba. Install it first." >&2 && exit 1; }
    CONDA_OVERRIDE_GLIBC=2.35 micromamba create --quiet --yes --no-pyc --always-copy --root-prefix "$SCRATCH/mamba" \
        --channel conda-forge --platform linux-aarch64 --prefix "$package$prefix" --relocate-prefix $prefix python=3.10
    "$(host_python 3.10)" -m compileall -q --invalidation-mode unchecked-hash -x '/(tests?|lib2to3|site-packages)/' \
        -s "$package" -p / "$package$prefix/lib/python3.10"
    mkdir -p "$package"/{DEBIAN,usr/bin}
    ln -s $prefix/bin/python3.10 "$package/usr/bin"
    printf '%s\n' 'Package: python3.10' 'Version: 3.10' 'Architecture: arm64' 'Maintainer: stridemap' \
        "Description: conda-forge's Python" >"$package/DEBIAN/control"
    dpkg-deb --root-owner-group -Znone --build "$package" "$1"
}

make_initrd() {
    local initrd=$SCRATCH/initrd version
    version=$(ls "$ROOT/lib/modules")
    install -D "$ROOT/bin/busybox" "$initrd/bin/busybox"
    install "$FROM/init" "$initrd/init"
    cp -R "$FROM/test-units" "$initrd"
    mkdir "$initrd"/{dev,mnt,modules,proc,sys}
    modprobe --config /dev/null --dirname "$ROOT" --set-version "$version" --show-depends --all crc32c_generic ext4 nvme |
        awk '$1 == "insmod" && !seen[$2]++ { print $2 }' | while read -r module; do
        cp "$module" "$initrd/modules"
        echo "${module##*/}" >>"$initrd/modules/order"
    done
    (cd "$initrd" && find . | cpio --quiet --create --format=newc) >"$1"
}

# What NVIDIA adds to Ubuntu, and an account with a known password, as a board's maker might add.
add_nvidia_parts() {
    cp -R "$FROM/root/." "$ROOT"
    ln -s /lib/systemd/system/nv-oem-config.target "$ROOT/etc/systemd/system/default.target"
    inside "$ROOT" sh -ec '
        dpkg --force-unsafe-io --install /python.deb >/dev/null
        rm /python.deb
        systemctl --quiet enable /etc/systemd/system/nv*.service
        useradd --create-home nvidia
        echo nvidia:nvidia | chpasswd'
}

# As in NVIDIA's image, APP is number 1 but lies last, and is a tenth and 100 MiB larger than its files.
write_disk() {
    local disk=$1 app_mib start_sector
    app_mib=$(($(du -sm "$ROOT" | cut -f1) * 11 / 10 + 100))
    truncate --size=$((1500 + app_mib))M "$disk"
    sfdisk --quiet "$disk" <"$FROM/partitions"
    start_sector=$(partx -gro START --nr 1 "$disk")
    mkfs.ext4 -q -b 4096 -d "$ROOT" -E offset=$((start_sector * 512)),nodiscard "$disk" $(($(partx -gro SECTORS --nr 1 "$disk") / 8))
}

DEBIAN=$BUILD/stand-in-debian-$(echo $PACKAGES | digest)
once "$DEBIAN" make_debian
once "$BUILD/stand-in-kernel" make_kernel
once "$BUILD/stand-in-python.deb" make_python

say "Writing the stand-in for JetPack"
mkdir "$OUT"
cp -a "$DEBIAN" "$ROOT"
cp -al "$BUILD/stand-in-kernel/modules" "$ROOT/usr/lib"
cp "$BUILD/stand-in-python.deb" "$ROOT/python.deb"
cp "$BUILD/stand-in-kernel/Image" "$OUT"
make_initrd "$OUT/initrd"
cp "$OUT"/{Image,initrd} "$ROOT/boot"
add_nvidia_parts
write_disk "$OUT/sd-blob.img"
(cd "$OUT" && zip -q -1 base.zip sd-blob.img)
