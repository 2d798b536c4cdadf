#!/bin/bash
# Builds a package into DIST: `arm64` for JetPack 6, or `amd64` for Debian 13.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
source "$REPO/image-build/application.sh"

ARCH=${1:-}
case $ARCH in
arm64) PYTHON=3.10 ;;
amd64) PYTHON=3.13 ;;
*) echo "Usage: $0 arm64|amd64" >&2 && exit 2 ;;
esac
ROOT=$SCRATCH/root
FROM=$SOURCE/image-build/deb
KIOSK=$ROOT/opt/stridemap/kiosk
KIOSK_PACKAGES=base-files,cage,chromium,coreutils,dash,fonts-dejavu-core,fonts-inter,libc-bin,seatd,wlr-randr

# JetPack has no cage, and Chromium only as a snap from the network. So the screen runs in a Debian tree of its own.
make_kiosk_tree() {
    unpack_debian trixie "$ARCH" $KIOSK_PACKAGES "$1"
    # Chromium runs without GTK, but not with a GTK whose packages were never configured.
    rm -rf "${1:?}"/{dev,var}/* "$1"/usr/lib/*/libgtk-3.so* "$1"/usr/share/{icons,info,locale,man}
    find "$1/usr/share/doc" -type f ! -name copyright -delete
    find "$1" -type f -perm /6000 -exec chmod ug-s {} +
}

install_kiosk() {
    local tree unit
    tree=$BUILD/kiosk-$ARCH-$(date +%Y%m)-$(echo $KIOSK_PACKAGES | digest)
    once "$tree" make_kiosk_tree
    cp -al "$tree" "$KIOSK"
    install -D -m755 -t "$KIOSK/usr/lib/stridemap" "$SOURCE/systemd/libexec/kiosk"
    install_browser_policy "$KIOSK"
    for unit in seat kiosk; do
        install -D -m644 "$FROM/$unit.conf" "$ROOT/usr/lib/systemd/system/stridemap-$unit.service.d/own-root.conf"
    done
}

install_jetson_files() {
    install -D -m644 "$SOURCE/systemd/polkit/stridemap.pkla" "$ROOT/var/lib/polkit-1/localauthority/10-vendor.d/stridemap.pkla"
    install -D -m644 "$FROM/jetson.conf" "$ROOT/usr/lib/systemd/system/stridemap-seat.service.d/jetson.conf"
    install -D -m644 "$FROM/jetson-modprobe.conf" "$ROOT/usr/lib/modprobe.d/stridemap-jetson.conf"
}

install_control_files() {
    install -D -m644 "$FROM/default" "$ROOT/etc/default/stridemap"
    install -D -m755 -t "$ROOT/DEBIAN" "$FROM"/{postinst,prerm,postrm}
    echo /etc/default/stridemap >"$ROOT/DEBIAN/conffiles"
    sed "s/@VERSION@/$VERSION/; s/@ARCH@/$ARCH/; s/@PYTHON@/$PYTHON/; s/@GLIBC@/$GLIBC/; s/@SIZE@/$(du -sk "$ROOT" | cut -f1)/" \
        "$FROM/control" >"$ROOT/DEBIAN/control"
}

install_application "$ARCH" "$PYTHON" "$ROOT"
install_units "$ROOT"
install_kiosk
[ "$ARCH" = amd64 ] || install_jetson_files
install_control_files
dpkg-deb --root-owner-group -Zzstd -z3 --build "$ROOT" "$DIST/stridemap_${VERSION}_$ARCH.deb" >/dev/null
publish "$DIST/stridemap_${VERSION}_$ARCH.deb"
