#!/bin/bash
# Builds the image if DIST lacks it, two updates of it, and the first release; then runs the boot test with this
# script's arguments.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/../common.sh"

UPDATES=$BUILD/test-updates
FIRST_RELEASE=619d462
FIRST_IMAGE=$BUILD/first-release/stridemap-0.1.0.127.img

# build FOLDER VERSION [MKOSI_ARGUMENT...]
build() {
    [ -e "$1/stridemap-$2.img.sha256" ] ||
        SOURCE=$SOURCE REVISION=${REVISION:-} DIST=$1 VERSION=$2 "$REPO/image-build/build-image.sh" "${@:3}"
}

# With its own build scripts, which share our caches.
build_first_release() {
    local old=$SCRATCH/first-release
    git clone -q --no-checkout "$REPO" "$old"
    git -C "$old" checkout -q $FIRST_RELEASE
    ln -s "$REPO/build" "$old/build"
    env -u SOURCE -u REVISION -u VERSION DIST="${FIRST_IMAGE%/*}" "$old/image-build/build-image.sh"
}

mkdir -p "$UPDATES" "$SCRATCH/broken/opt/stridemap/bin"
find "$UPDATES" -type f ! -name "stridemap-$VERSION.*" -delete
printf '#!/bin/sh\necho "This update is broken on purpose." >&2\nexit 1\n' >"$SCRATCH/broken/opt/stridemap/bin/stridemap"
chmod +x "$SCRATCH/broken/opt/stridemap/bin/stridemap"

[ -e "$FIRST_IMAGE.sha256" ] || build_first_release
build "$DIST" "$VERSION"
build "$UPDATES" "$VERSION.1"
build "$UPDATES" "$VERSION.2" --extra-tree "$SCRATCH/broken"

echo "Boot test of stridemap-$VERSION.img, commit ${REVISION:-unknown}"
"$REPO/.venv/bin/python" -B "$REPO/image-build/test/boot_test.py" --folder "$BUILD/machine" \
    --image "$DIST/stridemap-$VERSION.img" --good-update "$UPDATES/stridemap-$VERSION.1.update" \
    --broken-update "$UPDATES/stridemap-$VERSION.2.update" --first-release "$FIRST_IMAGE" "$@"
