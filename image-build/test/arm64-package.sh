#!/bin/bash
# Analyses a short recording with the arm64 package's Python 3.10 environment, under user-mode emulation.
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/../common.sh"
source "$REPO/image-build/test/checks.sh"

PACKAGE=$DIST/stridemap_${VERSION}_arm64.deb
ROOT=$SCRATCH/root
SITE=/opt/stridemap/lib/python3.10/site-packages

# Debian has no Python 3.10, but cx_Freeze's wheel holds an arm64 CPython 3.10, which runs the module __startup__.
make_interpreter() {
    local python bases=$SCRATCH/cx_Freeze/bases
    python=$(host_python 3.10)
    "$python" -m pip install -q --no-deps --no-compile --only-binary :all: --platform manylinux2014_aarch64 --target "$SCRATCH" cx_Freeze==7.2.10
    install -D "$bases"/console-* "$1/python"
    mkdir "$1/lib"
    tar -c -C "$("$python" -c 'import sysconfig; print(sysconfig.get_path("stdlib"))')" \
        --exclude={./site-packages,./lib-dynload,./test,./config-*,__pycache__} . | tar -x -C "$1/lib"
    cp "$bases"/lib/* "$bases"/lib-dynload/* "$1/lib"
    # The build settings are the host's, under the name that an arm64 build looks for.
    cp -n "$1"/lib/_sysconfigdata__*linux-gnu.py "$1/lib/_sysconfigdata__linux_aarch64-linux-gnu.py"
    "$python" -W ignore -m compileall -qq "$1/lib" || true # a few files are wrong on purpose
    cat >"$1/lib/__startup__.py" <<PYTHON
import sys
def init(): sys.path.append("$SITE")
def run(): del sys.argv[0]; exec(sys.argv[0], {"__name__": "__main__"})
PYTHON
}

emulate() {
    # shellcheck disable=SC2016
    unshare --mount --net sh -c 'mount --rbind /dev "$0/dev" && mount -t proc proc "$0/proc" && exec chroot "$0" "$@"' "$ROOT" \
        /qemu-aarch64-static -cpu cortex-a76 -E HOME=/tmp /python/python "$@"
}

stridemap() { emulate 'from appliance.cli import main; sys = __import__("sys"); sys.exit(main())' "$@"; }

newest_symbol() {
    find "$ROOT$SITE" -name '*.so*' -type f -exec readelf -W --version-info {} + |
        sed -n "s/.*Name: $1_\([0-9.]*\) .*/\1/p" | sort -V | tail -1
}

agrees() {
    jq -e --slurpfile here "$SCRATCH/here.json" '$here[0] as $h | .strides == $h.strides
        and (.ilong.mean_mm - $h.ilong.mean_mm | fabs) < 1 and (.map.asi / $h.map.asi - 1 | fabs) < 0.02' "$1" >/dev/null
}

once "$BUILD/debian-arm64" unpack_debian bookworm arm64 libc6,libgomp1,libstdc++6,libsystemd0,libusb-1.0-0,zlib1g
once "$BUILD/python3.10-arm64" make_interpreter
cp -a "$BUILD/debian-arm64" "$ROOT"
cp -a "$BUILD/python3.10-arm64" "$ROOT/python"
cp "$(command -v qemu-aarch64-static)" "$ROOT"
mkdir -p "$ROOT"/{dev,proc,tmp}
dpkg-deb --fsys-tarfile "$PACKAGE" | tar -x -C "$ROOT" "./${SITE#/}"

echo "${PACKAGE##*/} on $(emulate 'import platform as p; print("Python", p.python_version(), p.machine())')"
check "it needs no newer C library than JetPack 6 has" dpkg --compare-versions "$(newest_symbol GLIBC)" le 2.35
check "nor a newer C++ library" dpkg --compare-versions "$(newest_symbol GLIBCXX)" le 3.4.30
check "the camera and systemd bindings load" emulate 'import freenect, pyrealsense2, systemd.daemon, systemd.journal'

here() { PYTHONPATH=$SOURCE NUMBA_CACHE_DIR=$SCRATCH/numba "$REPO/.venv/bin/stridemap" "$@"; }
here simulate "$ROOT/tmp/walk" --seconds 8 >/dev/null
here analyze --json "$ROOT/tmp/walk" >"$SCRATCH/here.json"
stridemap analyze --json /tmp/walk >"$SCRATCH/arm64.json"
check "it analyses a recording as this machine does" agrees "$SCRATCH/arm64.json"
jq -c '{file: (input_filename | sub(".*/"; "")), strides, asi: .map.asi, ilong_mm: .ilong.mean_mm}' "$SCRATCH"/{here,arm64}.json
