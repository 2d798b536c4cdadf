"""A unit's partition table. The data partition's label says what is to be done with it, so that a power cut at any
moment neither formats data by mistake nor leaves an erasure undone."""

from dataclasses import dataclass
from pathlib import Path

import msgspec

from appliance.disk._programs import run

IN_USE = "stridemap-data"
TO_FORMAT = "stridemap-blank"
TO_ERASE = "stridemap-erase"
DATA_LABELS = (IN_USE, TO_FORMAT, TO_ERASE)
INSTALLER = "stridemap-installer"  # the root's label on the installer's stick

_ROOT_TYPE = "4f68bce3-e8cd-4db1-96e7-fbcaf984b709"  # systemd-sysupdate finds the two slots by this type
_LAYOUT = """label: gpt
size=512MiB, type=uefi, name=esp
size=3GiB, type={root_type}, name={root_label}
size=3GiB, type={root_type}, name=_empty
type=linux, name={data_label}
"""


@dataclass(frozen=True)
class Partition:
    disk: Path
    number: int
    device: Path
    label: str
    size_bytes: int

    def relabel(self, label: str) -> None:
        # The kernel cannot read the table again while the root is mounted, and has no need to.
        run("sfdisk", "--no-reread", "--no-tell-kernel", "--part-label", self.disk, str(self.number), label)


class _Entry(msgspec.Struct):
    node: str
    size: int
    name: str = ""


class _Table(msgspec.Struct):
    sectorsize: int
    partitions: list[_Entry] = []


def read_partitions(disk: Path) -> list[Partition]:
    table = msgspec.json.decode(run("sfdisk", "--json", disk), type=dict[str, _Table])["partitiontable"]
    return [
        Partition(disk, _number(entry.node), Path(entry.node), entry.name, entry.size * table.sectorsize)
        for entry in table.partitions
    ]


def find_partition(disk: Path, *labels: str) -> Partition | None:
    return next((partition for partition in read_partitions(disk) if partition.label in labels), None)


def lay_out_unit(disk: Path, root_label: str) -> list[Partition]:
    """Replace the disk's table. Return the new partitions: EFI, the two slots, and data."""
    layout = _LAYOUT.format(root_type=_ROOT_TYPE, root_label=root_label, data_label=TO_FORMAT)
    run("sfdisk", "--quiet", "--wipe", "always", "--wipe-partitions", "always", disk, typed=layout)
    run("partx", "--update", disk)  # sfdisk only warns if the kernel has not taken the new table
    return read_partitions(disk)


def _number(node: str) -> int:
    without_number = node.rstrip("0123456789")
    return int(node.removeprefix(without_number))
