import shutil

import pytest

from tests.released.archive import unpack


@pytest.fixture(scope="session")
def _unpacked(tmp_path_factory):
    return unpack(tmp_path_factory.mktemp("released"))


@pytest.fixture
def released(_unpacked, tmp_path, monkeypatch):
    """Each test gets its own copy of the released files, because opening a data folder migrates it."""
    monkeypatch.setenv("STRIDEMAP_STICKS", str(tmp_path / "sticks"))  # hides any real stick
    return shutil.copytree(_unpacked, tmp_path / "released")
