"""Installing, opening and erasing, with the real tools on a disk file. The TPM's part is in `make image-test`."""

import hashlib
import os
import random
import subprocess
from pathlib import Path

import pytest

from appliance.disk import _encryption
from appliance.disk._disks import Disk
from appliance.disk._erasing import destroy_data
from appliance.disk._installing import Payload, install
from appliance.disk._opening import format_unencrypted, open_data
from appliance.disk._partitions import IN_USE, TO_ERASE, lay_out_unit, read_partitions
from core.notices import Refusal

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root has loop devices")

NAME = b"Wilhelmina Quarrendon"
KEY = "0123456789" * 3
DISK_BYTES = (6656 + 66) << 20  # the system's partitions, and 64 MiB for data


def run(*command, typed=""):
    return subprocess.run(command, input=typed, capture_output=True, text=True, check=False)


def ignore_progress(fraction, message):
    pass


@pytest.fixture(autouse=True)
def no_tpm(monkeypatch, tmp_path):
    monkeypatch.setattr(_encryption, "_TPM", tmp_path / "no-tpm")


@pytest.fixture(params=[512])
def disk(request, tmp_path):
    with (tmp_path / "disk").open("wb") as file:
        file.truncate(DISK_BYTES)
    options = "--find", "--show", "--partscan", f"--sector-size={request.param}"
    device = Path(subprocess.check_output(["losetup", *options, tmp_path / "disk"], text=True).strip())
    yield device
    run("losetup", "--detach", device)


@pytest.fixture
def var(tmp_path, disk):
    (tmp_path / "var").mkdir()
    yield tmp_path / "var"
    run("umount", tmp_path / "var")


@pytest.fixture
def payload(tmp_path):
    (tmp_path / "root").write_bytes(random.Random(0).randbytes(300_000))
    (tmp_path / "unit/EFI/Linux").mkdir(parents=True)
    (tmp_path / "unit/EFI/Linux/stridemap_1.2.efi").write_text("a kernel")
    (tmp_path / "sums").write_text(f"{hashlib.sha256(b'a kernel').hexdigest()}  ./EFI/Linux/stridemap_1.2.efi\n")
    root_sha256 = hashlib.sha256((tmp_path / "root").read_bytes()).hexdigest()
    return Payload("1.2", tmp_path / "root", tmp_path / "unit", tmp_path / "sums", root_sha256)


@pytest.fixture
def plain_data(disk, var):
    """An unencrypted unit's data partition, with a patient on it."""
    data = lay_out_unit(disk, "stridemap_1.1")[-1]
    format_unencrypted(data)
    assert open_data(disk, var) == "unencrypted"
    (var / "patient").write_bytes(NAME)
    run("umount", var)
    assert NAME in data.device.read_bytes()
    return data


@pytest.fixture
def encrypted_data(disk):
    data = lay_out_unit(disk, "stridemap_1.1")[-1]
    quick = "--pbkdf=pbkdf2", "--pbkdf-force-iterations=1000"
    run("cryptsetup", "luksFormat", "--batch-mode", *quick, data.device, "-", typed=KEY)
    data.relabel(IN_USE)
    assert key_opens(data)
    return data


def key_opens(data):
    return run("cryptsetup", "open", "--test-passphrase", "--key-file=-", data.device, typed=KEY).returncode == 0


def listed(disk, content):
    return Disk(disk.name, "Loop", DISK_BYTES, content, ())


def overwrite(device, content):
    with device.open("r+b") as file:
        file.write(content)


@pytest.mark.parametrize("disk", [512, 4096], indirect=True)
def test_installing_makes_a_unit_that_asks_before_it_goes_on_unencrypted(disk, var, payload):
    install(listed(disk, "nothing"), payload, ignore_progress)

    esp, slot, _, _ = partitions = read_partitions(disk)
    assert [each.label for each in partitions] == ["esp", "stridemap_1.2", "_empty", "stridemap-blank"]
    with slot.device.open("rb") as file:
        assert file.read(300_000) == payload.root.read_bytes()
    assert run("mtype", "-i", esp.device, "::EFI/Linux/stridemap_1.2.efi").stdout == "a kernel"
    assert run("fsck.vfat", "-n", esp.device).returncode == 0
    assert open_data(disk, var) == "no_tpm" and not var.is_mount()


def test_installing_over_a_unit_destroys_its_data(disk, plain_data, payload):
    install(listed(disk, "unit"), payload, ignore_progress)
    assert NAME not in plain_data.device.read_bytes()


@pytest.mark.parametrize("file", ["root", "unit/EFI/Linux/stridemap_1.2.efi"])
def test_a_damaged_stick_leaves_the_disk_alone(disk, var, plain_data, payload, tmp_path, file):
    overwrite(tmp_path / file, b"??")
    with pytest.raises(Refusal, match="stick is damaged"):
        install(listed(disk, "unit"), payload, ignore_progress)
    assert open_data(disk, var) == "unencrypted" and (var / "patient").read_bytes() == NAME


def test_data_that_cannot_be_recognised_is_not_formatted(disk, var, plain_data):
    unknown = random.Random(1).randbytes(plain_data.size_bytes)
    overwrite(plain_data.device, unknown)
    assert open_data(disk, var) == "damaged"
    assert plain_data.device.read_bytes() == unknown


def test_a_lost_superblock_is_mended(disk, var, plain_data):
    overwrite(plain_data.device, bytes(2048))
    assert open_data(disk, var) == "unencrypted" and (var / "patient").read_bytes() == NAME


def test_encrypted_data_is_locked_without_its_tpm_and_keeps_its_key(disk, var, encrypted_data):
    assert open_data(disk, var) == "locked" and key_opens(encrypted_data)


def test_erasing_encrypted_data_leaves_no_key_and_no_header(encrypted_data):
    destroy_data(encrypted_data, ignore_progress)
    assert not key_opens(encrypted_data) and not _encryption.is_encrypted(encrypted_data.device)


def test_data_marked_for_erasing_is_never_mounted_again(disk, var, plain_data):
    plain_data.relabel(TO_ERASE)
    assert open_data(disk, var) == "erasing" and not var.is_mount()


def test_the_installers_stick_mounts_no_data(disk, var, plain_data):
    read_partitions(disk)[1].relabel("stridemap-installer")
    assert open_data(disk, var) == "installer" and not var.is_mount()
