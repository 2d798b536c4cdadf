#!/bin/bash
# Builds the image, if DIST lacks it, and two updates of it; then runs the boot test with this script's arguments.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/../common.sh"

UPDATES=$BUILD/test-updates

# build FOLDER VERSION [MKOSI_ARGUMENT...]
build() {
    [ -e "$1/stridemap-$2.img.sha256" ] ||
        SOURCE=$SOURCE REVISION=${REVISION:-} DIST=$1 VERSION=$2 "$REPO/image-build/build-image.sh" "${@:3}"
}

mkdir -p "$UPDATES" "$SCRATCH/broken/opt/stridemap/bin"
find "$UPDATES" -type f ! -name "stridemap-$VERSION.*" -delete
printf '#!/bin/sh\necho "This update is broken on purpose." >&2\nexit 1\n' >"$SCRATCH/broken/opt/stridemap/bin/stridemap"
chmod +x "$SCRATCH/broken/opt/stridemap/bin/stridemap"

build "$DIST" "$VERSION"
build "$UPDATES" "$VERSION.1"
build "$UPDATES" "$VERSION.2" --extra-tree "$SCRATCH/broken"

echo "Boot test of stridemap-$VERSION.img, commit ${REVISION:-unknown}"
"$REPO/.venv/bin/python" -B "$REPO/image-build/test/boot_test.py" --folder "$BUILD/machine" \
    --image "$DIST/stridemap-$VERSION.img" --good-update "$UPDATES/stridemap-$VERSION.1.update" \
    --broken-update "$UPDATES/stridemap-$VERSION.2.update" "$@"
