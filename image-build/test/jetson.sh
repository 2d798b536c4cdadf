#!/bin/bash
# Makes a Jetson image from a stand-in for NVIDIA's download, and runs its boot test with this script's arguments.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/../common.sh"
source "$REPO/image-build/test/checks.sh"

TEST=$REPO/image-build/test
STAND_IN=$BUILD/stand-in-$(cd "$TEST" && find jetson-stand-in.sh stand-in -type f | sort | xargs tail -vn+1 | digest)
# Not DIST, where this image could be taken for one that a board can start.
IMAGES=$BUILD/jetson-test-images
IMAGE=$IMAGES/stridemap-$VERSION-jetson.img

once "$STAND_IN" env SOURCE="$SOURCE" VERSION="$VERSION" "$TEST/jetson-stand-in.sh"

if [ ! "$IMAGE.sha256" -nt "$STAND_IN" ]; then
    mkdir -p "$IMAGES"
    find "$IMAGES" -type f ! -name "stridemap_${VERSION}_*" -delete
    before=$(digest <"$STAND_IN/base.zip")
    SOURCE=$SOURCE DIST=$IMAGES VERSION=$VERSION "$REPO/image-build/jetson/build-image.sh" "$STAND_IN/base.zip"
    check "the base is unchanged" [ "$(digest <"$STAND_IN/base.zip")" = "$before" ]
fi

echo "Boot test of ${IMAGE##*/}, commit ${REVISION:-unknown}"
"$REPO/.venv/bin/python" -B "$TEST/jetson_boot_test.py" --folder "$BUILD/jetson" --stand-in "$STAND_IN" --image "$IMAGE" "$@"
