"""Copies the disk out of NVIDIA's download, and refuses it unless it has JetPack 6's layout. The download is only read.

Prints the release of Jetson Linux, and the root partition's first byte and UUID. docs/jetson.md gives the sources.
"""

import argparse
import json
import re
import shutil
import struct
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

_SECTOR_BYTES = 512
_CHUNK_BYTES = 1 << 20
_SPARE_BYTES = 4 * 10**9  # the package, once as a file and once installed, with room to spare
_GPT_HEADER = struct.Struct("<8s24xQ")  # in the second sector: a signature, and the number of the disk's last sector
_EXT4_MAGIC_AT, _EXT4_MAGIC = 1080, b"\x53\xef"

_JETPACK_OF_RELEASE = {32: 4, 34: 5, 35: 5, 36: 6, 38: 7, 39: 7}
_WANTED_RELEASE = 36
_ADVICE = "BASE must be NVIDIA's JetPack 6 SD card image for the Orin Nano: the zip, or the .img in it."


class Refusal(Exception):
    """Its text completes a sentence that starts with the base's name."""


@dataclass(frozen=True)
class Partition:
    name: str
    number: int
    start_bytes: int
    uuid: str


def copy_disk(base: Path, copy: Path) -> None:
    with _open_disk(base) as (disk, size_bytes):
        chunk = disk.read(_CHUNK_BYTES)
        _check_header(chunk, size_bytes)
        free_bytes = shutil.disk_usage(copy.parent).free
        if free_bytes < size_bytes + _SPARE_BYTES:
            needed_gb = (size_bytes + _SPARE_BYTES) / 1e9
            raise Refusal(f"needs {needed_gb:.0f} GB free in {copy.parent}, which has {free_bytes / 1e9:.0f} GB.")
        with copy.open("xb") as file:
            while chunk:
                if chunk == bytes(len(chunk)):
                    file.seek(len(chunk), 1)  # leaves a hole, which takes no space
                else:
                    file.write(chunk)
                chunk = disk.read(_CHUNK_BYTES)
            file.truncate()


def check_layout(disk: Path) -> tuple[str, Partition]:
    """Returns the release of Jetson Linux, such as 36.4.4, and the root partition."""
    partitions = _partitions(disk)
    by_name = {partition.name: partition for partition in partitions}
    if "APP" not in by_name:
        names = ", ".join(partition.name or "one without a name" for partition in partitions) or "none"
        raise Refusal(f"has no partition named APP. Its partitions are: {names}. {_ADVICE}")
    if "APP_ENC" in by_name:
        raise Refusal(f"has an encrypted root (APP_ENC). {_ADVICE}")
    if "APP_b" in by_name:
        raise Refusal(f"has two roots (APP and APP_b). {_ADVICE}")

    root = by_name["APP"]
    if not _is_ext4(disk, root):
        raise Refusal(f"has no ext4 file system in its APP partition. {_ADVICE}")
    release = _release(_read_file(disk, root, "/etc/nv_tegra_release"))

    last = max(partitions, key=lambda partition: partition.start_bytes)
    if last != root:
        raise Refusal(f"has partition {last.number} ({last.name}) after APP, so APP could not grow. {_ADVICE}")
    if root.number != 1:
        raise Refusal(f"has APP as partition {root.number}, not 1. {_ADVICE}")
    if "esp" not in by_name:
        raise Refusal(f"has no partition named esp, so the firmware could not start it. {_ADVICE}")
    if not re.search(r"^[ \t]*APPEND\b.*[ \t]root=\S", _read_file(disk, root, "/boot/extlinux/extlinux.conf"), re.M):
        raise Refusal(f"does not name its root in /boot/extlinux/extlinux.conf. {_ADVICE}")
    if _read_file(disk, root, "/opt/stridemap/build-id"):
        raise Refusal(f"already holds stridemap, and so perhaps patients' data. {_ADVICE}")
    return release, root


@contextmanager
def _open_disk(base: Path) -> Iterator[tuple[IO[bytes], int]]:
    """The disk's content and its size in bytes."""
    if not base.is_file():
        raise Refusal(f"{'is not a file' if base.exists() else 'does not exist'}. {_ADVICE}")
    with base.open("rb") as file:
        is_zip = file.read(2) == b"PK"
        file.seek(0)
        if not is_zip:
            yield file, base.stat().st_size
            return
        try:
            with zipfile.ZipFile(file) as archive:
                member = _disk_in(archive)
                with archive.open(member) as disk:
                    yield disk, member.file_size
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise Refusal(f"is a damaged or incomplete zip ({error}). Download it again.") from error
        except (NotImplementedError, RuntimeError) as error:  # an unknown compression, or a password
            raise Refusal(f"cannot be unpacked here ({error}). Unpack it, and give the .img as BASE.") from error


def _disk_in(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    # A Mac adds a hidden twin of each file that it zips.
    members = [member for member in archive.infolist() if not Path(member.filename).name.startswith(".")]
    disks = [member for member in members if member.filename.lower().endswith(".img")]
    if len(disks) != 1:
        raise Refusal(f"is a zip with {len(disks)} .img files, not one. {_ADVICE}")
    return disks[0]


def _check_header(start: bytes, size_bytes: int) -> None:
    signature, last_sector = _GPT_HEADER.unpack_from(start.ljust(2 * _SECTOR_BYTES), _SECTOR_BYTES)
    if signature != b"EFI PART":
        raise Refusal(f"is not a disk image with a GPT partition table. {_ADVICE}")
    whole_bytes = (last_sector + 1) * _SECTOR_BYTES
    if size_bytes < whole_bytes:
        raise Refusal(f"is cut short: it has {size_bytes:,} of the disk's {whole_bytes:,} bytes. Download it again.")


def _partitions(disk: Path) -> list[Partition]:
    listing = subprocess.run(["sfdisk", "--json", disk], capture_output=True, text=True, check=False)
    # sfdisk may print a warning before the table.
    table = json.loads(listing.stdout[listing.stdout.index("{") :])["partitiontable"] if listing.returncode == 0 else {}
    if table.get("label") != "gpt":
        raise Refusal("has a damaged partition table. Download it again.")
    return [
        Partition(
            name=entry.get("name", ""),
            number=int(entry["node"].removeprefix(str(disk)).removeprefix("p")),
            start_bytes=entry["start"] * _SECTOR_BYTES,
            uuid=entry["uuid"].lower(),
        )
        for entry in table.get("partitions", [])
    ]


def _is_ext4(disk: Path, partition: Partition) -> bool:
    with disk.open("rb") as file:
        file.seek(partition.start_bytes + _EXT4_MAGIC_AT)
        return file.read(len(_EXT4_MAGIC)) == _EXT4_MAGIC


def _read_file(disk: Path, partition: Partition, path: str) -> str:
    """The file's text, or nothing if it is missing. Nothing is mounted."""
    command = ["debugfs", "-R", f"cat {path}", f"{disk.name}?offset={partition.start_bytes}"]
    return subprocess.run(command, cwd=disk.parent, capture_output=True, check=False).stdout.decode(errors="replace")


def _release(nv_tegra_release: str) -> str:
    match = re.match(r"# R(\d+) \(release\), REVISION: (\d+(?:\.\d+)*)", nv_tegra_release)
    if not match:
        raise Refusal(f"is not JetPack: its /etc/nv_tegra_release names no release. {_ADVICE}")
    major, release = int(match[1]), f"{match[1]}.{match[2]}"
    if major != _WANTED_RELEASE:
        jetpack = f"JetPack {_JETPACK_OF_RELEASE[major]}" if major in _JETPACK_OF_RELEASE else "an unknown JetPack"
        raise Refusal(f"is {jetpack} (Jetson Linux {release}). {_ADVICE}")
    return release


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("base", type=Path)
    parser.add_argument("copy", type=Path, help="a file that does not exist yet")
    arguments = parser.parse_args()
    try:
        copy_disk(arguments.base, arguments.copy)
        release, root = check_layout(arguments.copy)
    except Refusal as refusal:
        sys.exit(f"{arguments.base} {refusal}")
    except OSError as error:
        sys.exit(f"{arguments.base} could not be copied: {error}")
    print(release, root.start_bytes, root.uuid)


if __name__ == "__main__":
    main()
