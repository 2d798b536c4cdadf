"""Erasing a unit whose data is an ordinary folder, as on a Jetson. It is done at a start, while no file is open."""

import os
from pathlib import Path

from core.notices import Refusal

_MARK = "erase-this-unit"
# Only the unit's own files go, since `--data` may name a folder that holds others too.
_OWN_FILES = ("stridemap*", "sessions", "scratch", "reserve")
_CHUNK_BYTES = 1 << 20


def mark_for_erasing(data_folder: Path) -> None:
    try:
        (data_folder / _MARK).touch()
    except OSError as error:
        raise Refusal("not_erased", f"Nothing was erased, because the disk failed: {error.strerror}.") from error
    os.sync()


def finish_erasing(data_folder: Path) -> None:
    """If the folder is marked, overwrite and delete its data. The mark goes last, so a power cut only delays this."""
    if not (data_folder / _MARK).exists():
        return
    for pattern in _OWN_FILES:
        for path in list(data_folder.glob(pattern)):
            _destroy(path)
    os.sync()
    (data_folder / _MARK).unlink()


def _destroy(path: Path) -> None:
    if path.is_symlink():
        path.unlink()
    elif path.is_dir():
        for child in list(path.iterdir()):
            _destroy(child)
        path.rmdir()
    else:
        _overwrite(path)
        path.unlink()


def _overwrite(path: Path) -> None:
    size_bytes = path.stat().st_size
    with path.open("r+b") as file:
        for start in range(0, size_bytes, _CHUNK_BYTES):
            file.write(bytes(min(_CHUNK_BYTES, size_bytes - start)))
        file.flush()
        os.fsync(file.fileno())
