"""The files that commit 619d462 wrote: a data folder, and a stick with a backup and an export."""

import tarfile
from pathlib import Path

ARCHIVE = Path(__file__).with_name("619d462.tar.xz")

# Paths inside the archive.
DATA = "data"
STICK = "stick"
BACKUP = "stick/stridemap/backup-001"
EXPORT = "stick/stridemap/export-001"
RECORDING = "data/sessions/5/recording.mcap"
MARKER_TRIAL = "data/sessions/2/recording.trc"


def unpack(folder):
    with tarfile.open(ARCHIVE) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # early Python 3.10 and 3.11 have none
        archive.extractall(folder)
    return folder
