"""Reading files back against their checksums, which travel with them in the format of `sha256sum`."""

import hashlib
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

CHECKSUMS_NAME = "SHA256SUMS"
CHUNK_BYTES = 1 << 20
_LONGEST_LIST_BYTES = 64 << 20
_LINE = re.compile(r"^([0-9a-f]{64})  ((?:\w[\w.-]*/)*\w[\w.-]*)$", re.MULTILINE | re.ASCII)


def listing(digests: Mapping[str, str]) -> bytes:
    return "".join(f"{digest}  {name}\n" for name, digest in digests.items()).encode()


def digest_on_stick(path: Path, on_read: Callable[[int], None]) -> str:
    digest = hashlib.sha256()
    with path.open("rb", buffering=0) as file:
        # Otherwise the page cache answers, and a stick that lost the data passes.
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        while chunk := file.read(CHUNK_BYTES):
            digest.update(chunk)
            on_read(len(chunk))
    return digest.hexdigest()


def damaged_files(folder: Path, on_fraction: Callable[[float], None]) -> list[str]:
    """Those files of a delivered folder that are now missing, unreadable or changed."""
    try:
        with (folder / CHECKSUMS_NAME).open(encoding="ascii", errors="replace") as file:
            listed = _LINE.findall(file.read(_LONGEST_LIST_BYTES))
    except OSError:
        listed = []
    damaged = [] if listed else [CHECKSUMS_NAME]
    for done, (digest, name) in enumerate(listed, 1):
        try:
            intact = (folder / name).is_file() and digest_on_stick(folder / name, lambda _: None) == digest
        except OSError:
            intact = False
        damaged += [] if intact else [name]
        on_fraction(done / len(listed))
    return damaged
