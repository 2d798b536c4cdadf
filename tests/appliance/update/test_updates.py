"""Real keys, files and sockets. Only systemd-sysupdate, which needs a partitioned disk, is left to the boot test."""

import io
import os
import random
import socket
import subprocess
import tarfile
import threading
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from appliance.update import Update, begin_install, find_updates, install_status, running_version
from appliance.update._bundle import Bundle, write_bundle
from appliance.update._installer import serve_request
from appliance.update._status import InstallStatus, installer_at_work, record
from appliance.update._system import System
from core.notices import Refusal

ROOT = random.Random(0).randbytes(1_100_000)
KERNEL = b"kernel" * 100


def make_key(path):
    subprocess.run(["openssl", "genpkey", "-algorithm", "ed25519", "-out", path], check=True)
    return path


def boot(system, version):
    system.os_release.write_text(f'ID=debian\nIMAGE_ID="stridemap"\nIMAGE_VERSION="{version}"\n')
    system.boot_id.write_text(os.urandom(8).hex())


@pytest.fixture
def system(tmp_path):
    logged = ("sh", "-c", 'echo "$@" >>"$0"', str(tmp_path / "sysupdate.log"))
    system = System(*(tmp_path / name for name in ("os-release", "boot", "public", "s", "staging", "state")), logged)
    system.staging.mkdir()
    system.state.mkdir()
    key = make_key(tmp_path / "key")
    subprocess.run(["openssl", "pkey", "-in", key, "-pubout", "-out", system.public_key], check=True)
    boot(system, "1.9")
    return system


@pytest.fixture
def pack(tmp_path, system):
    def pack(version="1.10", key=tmp_path / "key"):
        (tmp_path / "root").write_bytes(ROOT)
        (tmp_path / "kernel").write_bytes(KERNEL)
        update = Update(tmp_path / f"stridemap-{version}.update", version)
        write_bundle(update.path, version, tmp_path / "root", tmp_path / "kernel", key)
        return update

    return pack


def install(update, system):
    with socket.create_server(str(system.socket), family=socket.AF_UNIX) as listener:
        request = threading.Thread(target=begin_install, args=(update, system))
        request.start()
        with listener.accept()[0] as connection:
            serve_request(connection, system)
        request.join()
    system.socket.unlink()
    return install_status(system)


def disk_writes(system):
    log = system.state.parent / "sysupdate.log"
    return log.read_text().splitlines() if log.exists() else []


def test_a_good_update_is_staged_whole_and_installed(system, pack):
    status = install(pack(), system)
    assert (status.state, status.version) == ("installed", "1.10")
    assert (system.staging / "stridemap_1.10.root.raw").read_bytes() == ROOT
    assert (system.staging / "stridemap_1.10.efi").read_bytes() == KERNEL
    assert disk_writes(system)[-1] == "update 1.10"


def test_an_update_file_is_a_plain_tar(pack):
    with tarfile.open(pack().path) as archive:
        assert archive.extractfile("root.raw").read() == ROOT


def test_another_builders_update_is_refused_before_it_is_unpacked(system, pack, tmp_path):
    status = install(pack(key=make_key(tmp_path / "other")), system)
    assert status.state == "refused" and "key" in status.message
    assert not disk_writes(system) and not list(system.staging.iterdir())


@pytest.mark.parametrize("original", [b'"1.10"', ROOT[-50:], KERNEL], ids=["manifest", "root", "kernel"])
def test_an_altered_update_never_reaches_the_disk(system, pack, original):
    update = pack()
    update.path.write_bytes(update.path.read_bytes().replace(original, original[::-1]))
    status = install(update, system)
    assert status.state == "refused" and "altered" in status.message
    assert not disk_writes(system)


@pytest.mark.parametrize("version", ["1.9", "1.8.99"])
def test_renaming_does_not_pass_an_old_update_off_as_new(system, pack, tmp_path, version):
    renamed = pack(version).path.rename(tmp_path / "stridemap-9.update")
    assert "not newer" in install(Update(renamed, "9"), system).message
    assert not disk_writes(system)


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(offset=st.integers(0, 2600) | st.integers(0, len(ROOT) + 4000), flip=st.integers(1, 255), cut=st.booleans())
def test_any_damage_is_refused_or_harmless(system, pack, offset, flip, cut):
    content = bytearray(pack().path.read_bytes())
    content[offset] ^= flip
    try:
        Bundle(io.BytesIO(content[:offset] if cut else content), system.public_key).unpack(system.staging)
    except Refusal:
        return
    staged = {path.name: path.read_bytes() for path in system.staging.iterdir()}
    assert staged == {"stridemap_1.10.root.raw": ROOT, "stridemap_1.10.efi": KERNEL}


def test_a_failed_write_is_reported(system, pack):
    status = install(pack(), replace(system, sysupdate=("false",)))
    assert status.state == "refused" and "keeps its version" in status.message


def test_after_the_restart_the_status_tells_success_from_rollback(system, pack):
    install(pack(), system)
    boot(system, "1.9")
    assert install_status(system).state == "rolled_back"
    boot(system, "1.10")
    assert install_status(system) == InstallStatus("idle", "1.10", "The unit was updated to version 1.10.")


def test_a_dead_installer_is_told_from_a_busy_one(system, pack):
    with installer_at_work(system):
        record(InstallStatus("installing", "1.10"), system)
        assert install_status(system).state == "installing"
        with pytest.raises(Refusal, match="already"):
            begin_install(pack(), system)
    assert "interrupted" in install_status(system).message


def test_a_missing_installer_or_stick_is_named(system, pack, tmp_path):
    with pytest.raises(Refusal, match="installer"):
        begin_install(pack(), system)
    with pytest.raises(Refusal, match="stick"):
        begin_install(Update(tmp_path / "gone", "2"), system)


def test_only_newer_updates_are_offered_newest_first(system, tmp_path):
    for name in "stridemap-1.9.update", "stridemap-1.10.update", "STRIDEMAP-2.0 (1).update", "._stridemap-3.update":
        (tmp_path / name).touch()
    (tmp_path / "stridemap-4.update").mkdir()
    assert [update.version for update in find_updates(tmp_path, system)] == ["2.0", "1.10"]
    assert find_updates(tmp_path / "pulled", system) == []


def test_another_system_is_offered_nothing(system, pack, tmp_path):
    pack()
    system.os_release.write_text('ID=ubuntu\nIMAGE_VERSION="1"\n')
    assert running_version(system) is None
    assert find_updates(tmp_path, system) == []
