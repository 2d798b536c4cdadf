#!/bin/bash
# Builds the NUC's installer stick and its signed update into DIST. Arguments are passed on to mkosi.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/common.sh"
source "$REPO/image-build/application.sh"

KEY=${SIGNING_KEY:-${XDG_CONFIG_HOME:-$HOME/.config}/stridemap/update-key.pem}
PYTHON=3.13
TOOLS=$BUILD/tools
CONFIG=$SCRATCH/config
ROOT=$CONFIG/mkosi.extra
OUT=$SCRATCH/out
NAME=$DIST/stridemap-$VERSION
KERNEL=EFI/Linux/stridemap_$VERSION.efi

# mkosi and all it calls come from a Debian 13 tree, so the host's own versions do not matter.
make_tools() {
    say "Installing the build tools"
    debian_sources trixie | mmdebstrap --quiet --variant=apt \
        --include=mkosi,ca-certificates,cpio,dosfstools,erofs-utils,kmod,mtools,systemd-boot,systemd-repart,systemd-ukify,udev,zstd \
        trixie "$1" -
}

make_key() {
    say "Making a signing key. Keep $KEY safe: units built with it accept no other."
    mkdir -p "$(dirname "$KEY")"
    (umask 077 && openssl genpkey -algorithm ed25519 -out "$KEY")
}

install_updater() {
    local from=$SOURCE/systemd/updates
    install -D -m644 -t "$ROOT/usr/lib/systemd/system" "$from"/*.service "$from"/*.socket
    install -D -m644 -t "$ROOT/usr/lib/sysupdate.d" "$from"/*.transfer
    install -D -m755 -t "$ROOT/usr/lib/stridemap" "$from/check-boot"
    openssl pkey -in "$KEY" -pubout -out "$ROOT/usr/lib/stridemap/update-key.pem"
}

install_disk_units() {
    local from=$SOURCE/systemd/disk
    install -D -m644 -t "$ROOT/usr/lib/systemd/system" "$from"/*.service "$from"/*.socket "$from"/*.mount
    install -D -m644 -t "$ROOT/usr/lib/systemd/system/stridemap.service.d" "$from/needs-data.conf"
    install -D -m644 -t "$ROOT/usr/lib/stridemap" "$from/loader.conf"
    install -D -m755 -t "$ROOT/usr/lib/stridemap" "$from/close-boot-menu"
}

run_mkosi() {
    # Under this very name, it replaces mkosi's own sources, which need a debug archive that mirrors often lack.
    local sources=$CONFIG/mkosi.sandbox/etc/apt/sources.list.d
    mkdir -p "$sources" "$SCRATCH/python" "$BUILD"/{cache,packages,kernels}
    touch "$sources/mkosi.sources"
    { debian_sources trixie && debian_backports trixie; } >"$sources/debian.list"
    ln -s "$TOOLS/usr/lib/python3/dist-packages/mkosi" "$SCRATCH/python"
    # The kernel's command line is the one way into mkosi's stock initrd.
    local emergency
    emergency=systemd.unit-dropin.emergency.service:$(grep -v '^#' "$CONFIG/emergency.conf" | base64 -w0)

    PYTHONPATH=$SCRATCH/python python3 -m mkosi --directory "$CONFIG" --tools-tree "$TOOLS" --image-version "$VERSION" \
        --cache-directory "$BUILD/cache" --package-cache-dir "$BUILD/packages" --workspace-directory "$BUILD/workspace" \
        --build-sources "$BUILD/kernels:kernels" --output-directory "$OUT" \
        --kernel-command-line "systemd.set_credential_binary=$emergency" "$@" build
}

# mkosi has made a unit's EFI partition. It moves into the folder `unit`, from which the installer copies it, and the
# stick boots the same kernel with its own root. appliance/disk/_installing.py reads what is written here.
make_installer() {
    local esp=$OUT/stridemap.raw@@1M stick=$OUT/stick
    mkdir -p "$stick"/{unit,loader/entries}
    mcopy -s -i "$esp" ::EFI ::loader "$stick/unit"
    cp "$SOURCE/systemd/disk/loader.conf" "$stick/unit/loader"
    cp "$SOURCE/systemd/disk/loader.conf" "$stick/loader"
    (cd "$stick/unit" && find . -type f -exec sha256sum {} +) >"$stick/unit.sha256"
    sha256sum <"$OUT/stridemap.root.raw" | cut -d' ' -f1 >"$stick/root.sha256"

    objcopy -O binary --only-section=.cmdline "$stick/unit/$KERNEL" "$OUT/cmdline"
    {
        echo "title stridemap installer"
        echo "efi /unit/$KERNEL"
        echo "options $(tr -d '\0' <"$OUT/cmdline" | sed "s/=stridemap_$VERSION /=stridemap-installer /")"
    } >"$stick/loader/entries/installer.conf"

    mdel -i "$esp" "::$KERNEL"
    mcopy -s -D o -i "$esp" "$stick"/* ::
}

write_update() {
    PYTHONPATH=$ROOT/opt/stridemap/lib/python$PYTHON/site-packages "$(host_python $PYTHON)" -P -m appliance.update pack \
        --version "$VERSION" --root "$OUT/stridemap.root.raw" --kernel "$OUT/stick/unit/$KERNEL" \
        --key "$KEY" --out "$NAME.update"
}

list_packages() {
    echo "stridemap $VERSION ${REVISION:-}"
    jq -r '.packages[] | "deb \(.name) \(.version)"' "$OUT/stridemap.manifest"
    sed 's/^/python /; s/==/ /' "$ROOT/opt/stridemap/requirements.txt"
}

once "$TOOLS" make_tools
[ -e "$KEY" ] || make_key
cp -R "$SOURCE/image-build/mkosi" "$CONFIG"
install_application amd64 $PYTHON "$ROOT"
install_units "$ROOT"
install_browser_policy "$ROOT"
install_updater
install_disk_units
run_mkosi "$@"
make_installer
write_update
mv "$OUT/stridemap.raw" "$NAME.img"
list_packages >"$NAME.packages.txt"
publish "$NAME.img"
say "Wrote $NAME.update and $NAME.packages.txt"
