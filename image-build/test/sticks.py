"""USB sticks as files, written and read on the host without the guest's help."""

import json
import subprocess
from pathlib import Path

_PARTITION_START = 1 << 20


def fat32_stick(path: Path, size_mb: int, *files: Path) -> Path:
    """With a partition table, as sticks are sold."""
    _blank(path, size_mb)
    subprocess.run(["sfdisk", "-q", path], input=b"2048,,c", check=True)
    subprocess.run(["mkfs.vfat", "-F32", "-n", "CLINIC", "--offset=2048", path], capture_output=True, check=True)
    for file in files:
        subprocess.run(["mcopy", "-i", _volume(path), file, "::"], check=True)
    return path


def exfat_stick(path: Path, size_mb: int) -> Path:
    """Without a partition table, as some cameras format them."""
    _blank(path, size_mb)
    subprocess.run(["mkfs.exfat", "-L", "CLINIC", path], capture_output=True, check=True)
    return path


def read_fat32(stick: Path, folder: Path) -> None:
    folder.mkdir()
    subprocess.run(["mcopy", "-s", "-i", _volume(stick), "::*", folder], check=True)


def partition_count(stick: Path) -> int:
    listing = subprocess.run(["sfdisk", "--json", stick], capture_output=True, check=True).stdout
    return len(json.loads(listing)["partitiontable"]["partitions"])


def was_unmounted(stick: Path) -> bool:
    """Linux marks a volume dirty in its boot sector for as long as it is mounted."""
    with stick.open("rb") as file:
        sector = file.read(512)
        if sector[3:8] == b"EXFAT":
            return not sector[106] & 2
        file.seek(_PARTITION_START)
        return not file.read(512)[65] & 1


def flip_bit(path: Path, offset: int) -> None:
    with path.open("r+b") as file:
        file.seek(offset)
        byte = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([byte ^ 1]))


def _blank(path: Path, size_mb: int) -> None:
    with path.open("wb") as file:
        file.truncate(size_mb << 20)


def _volume(stick: Path) -> str:
    return f"{stick}@@{_PARTITION_START}"
