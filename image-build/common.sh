# shellcheck shell=bash disable=SC2034
# What the build scripts share. They build the last commit, or the folder that SOURCE names.
set -euo pipefail
shopt -s inherit_errexit
umask 022

REPO=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
BUILD=$REPO/build/image
DIST=${DIST:-$REPO/dist}
KEYRING=signed-by=/usr/share/keyrings/debian-archive-keyring.gpg
mkdir -p "$BUILD" "$DIST"

SCRATCH=$(mktemp -d "$BUILD/scratch.XXXXXX")
trap 'rm -rf "$SCRATCH"' EXIT

if [ -z "${SOURCE:-}" ]; then
    SOURCE=$SCRATCH/source
    mkdir "$SOURCE"
    REVISION=$(git -C "$REPO" rev-parse "${REVISION:-HEAD}")
    git -C "$REPO" archive "$REVISION" | tar -x --no-same-permissions -C "$SOURCE"
fi
# The count of commits makes every build newer than those before it.
: "${VERSION:=$(sed -n 's/^version = "\(.*\)"/\1/p' "$SOURCE/pyproject.toml").$(git -C "$REPO" rev-list --count "${REVISION:-HEAD}")}"
[[ $VERSION =~ ^[0-9]+(\.[0-9]+)*$ ]] || { echo "VERSION must be numbers and dots, not '$VERSION'." >&2 && exit 1; }

say() { echo "== $*" >&2; }

# The address from which this machine gets Debian's main or security archive.
debian_mirror() {
    local label=${1:-Debian}
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' "Label: $label" | sort -u | grep -m1 . ||
        { echo "apt knows no '$label' archive: build on Debian, after apt-get update." >&2 && return 1; }
}

debian_sources() {
    echo "deb [$KEYRING] $(debian_mirror) $1 main non-free-firmware"
    echo "deb [$KEYRING] $(debian_mirror Debian-Security) $1-security main non-free-firmware"
}

debian_backports() {
    echo "deb [$KEYRING] $(debian_mirror) $1-backports main non-free-firmware"
}

# once FOLDER COMMAND...: runs COMMAND with a path to fill as its last argument, unless FOLDER was made before.
once() {
    local folder=$1
    shift
    [ ! -e "$folder" ] || return 0
    rm -rf "$folder.part"
    "$@" "$folder.part" >&2
    mv "$folder.part" "$folder"
}

# unpack_debian SUITE ARCH PACKAGES FOLDER: the packages and all they depend on, without running any of their code.
unpack_debian() {
    say "Unpacking $3 from Debian $1 for $2"
    debian_sources "$1" | mmdebstrap --quiet --variant=extract --skip=check/qemu --architectures="$2" --include="$3" "$1" "$4" -
}

uv() {
    [ -x "$BUILD/uv/bin/uv" ] || { python3 -m venv "$BUILD/uv" && "$BUILD/uv/bin/pip" install -q uv; } >&2
    "$BUILD/uv/bin/uv" --quiet "$@"
}

# The path of a Python of the given version that runs here. uv fetches one if the machine has none.
host_python() {
    [ -x "$BUILD/python$1/bin/pip" ] || PYENV_VERSION=$1 uv venv --clear --seed --python "$1" "$BUILD/python$1"
    echo "$BUILD/python$1/bin/python"
}

digest() { sha256sum | cut -c1-12; }

# publish FILE...: writes each file's checksum beside it.
publish() {
    local file
    for file; do
        (cd "$(dirname "$file")" && sha256sum "${file##*/}" >"$file.sha256")
        say "Wrote $file"
    done
}
