"""Which bases `make jetson-image` takes, on tiny disks. `make jetson-test` builds and boots a whole image."""

import os
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

JETSON = Path(__file__).parents[2] / "image-build/jetson"
MIB = 1 << 20
UUID = "0A1B2C3D-4E5F-4A6B-8C7D-9E0F1A2B3C4D"
LAYOUT = ((2, "A_kernel"), (3, "esp"), (1, "APP"))  # in their order on the disk, 1 MiB each
RELEASE, EXTLINUX = "etc/nv_tegra_release", "boot/extlinux/extlinux.conf"
FILES = {
    RELEASE: "# R36 (release), REVISION: 4.4, GCID: 1, BOARD: generic\n# KERNEL_VARIANT: oot\n",
    EXTLINUX: "LABEL primary\n      APPEND ${cbootargs} root=/dev/mmcblk0p1 rw rootwait\n",
}


def make_disk(folder, layout=LAYOUT, files=None, formatted=True):
    disk = folder / "sd-blob.img"
    disk.write_bytes(bytes((len(layout) + 2) * MIB))
    table = ["label: gpt"]
    for place, (number, name) in enumerate(layout, 1):
        uuid = f", uuid={UUID}" if name == "APP" else ""
        table.append(f"{number} : start={place * 2048}, size=2048, name={name}{uuid}")
    sfdisk = ["sfdisk", "--quiet", "--no-reread", "--no-tell-kernel", disk]
    subprocess.run(sfdisk, input="\n".join(table) + "\n", text=True, check=True)

    for path, text in (FILES | (files or {})).items():
        (folder / "root" / path).parent.mkdir(parents=True, exist_ok=True)
        if text is not None:
            (folder / "root" / path).write_text(text)
    for place, (_, name) in enumerate(layout, 1):
        if name == "APP" and formatted:
            options = ["-q", "-O", "^has_journal", "-d", folder / "root", "-E", f"offset={place * MIB},nodiscard"]
            subprocess.run(["mkfs.ext4", *options, disk, "1024k"], check=True, capture_output=True)
    return disk


def make_zip(disk, names=("sd-blob.img",)):
    with zipfile.ZipFile(disk.with_name("base.zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.write(disk, name)
    return disk.with_name("base.zip")


def copy_base(base):
    """Runs the program, and checks that it leaves the base as it was."""
    before = base.is_file() and (base.read_bytes(), base.stat().st_mtime_ns)
    command = [sys.executable, "-IS", JETSON / "copy_base.py", base, base.with_name("copy.img")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert before == (base.is_file() and (base.read_bytes(), base.stat().st_mtime_ns))
    return done


def refusal(base):
    done = copy_base(base)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith(f"{base} ") and done.stderr.count("\n") == 1, done.stderr
    return done.stderr


@pytest.mark.parametrize("names", [None, ["sd-blob.img"], ["README", "JP 6/SD.IMG", "__MACOSX/JP 6/._SD.IMG"]])
def test_jetpack_6_is_copied_whole_from_a_disk_or_a_zip(tmp_path, names):
    disk = make_disk(tmp_path)
    content = disk.read_bytes()
    base = (make_zip(disk, names) if names else disk).rename(tmp_path / "Jet Pack?offset=1 (é)")
    assert copy_base(base).stdout.split() == ["36.4.4", str(3 * MIB), UUID.lower()]
    assert (tmp_path / "copy.img").read_bytes() == content


def test_a_disk_with_spare_room_after_its_table_is_taken(tmp_path):
    disk = make_disk(tmp_path)
    os.truncate(disk, 9 * MIB)
    assert copy_base(disk).stdout.startswith("36.4.4 ")
    assert (tmp_path / "copy.img").read_bytes() == disk.read_bytes()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"files": {RELEASE: "# R35 (release), REVISION: 5.0, GCID: 1"}}, "is JetPack 5 (Jetson Linux 35.5.0)"),
        ({"files": {RELEASE: "# R39 (release), REVISION: 2.1, GCID: 1"}}, "is JetPack 7 (Jetson Linux 39.2.1)"),
        ({"files": {RELEASE: "# R360 (release), REVISION: 1"}}, "is an unknown JetPack"),
        ({"files": {RELEASE: "# R32 (release), REVISION: 7.1"}, "layout": [(1, "APP")]}, "is JetPack 4"),
        ({"files": {RELEASE: None}}, "is not JetPack"),
        ({"files": {EXTLINUX: None}}, "does not name its root"),
        ({"files": {EXTLINUX: "APPEND quiet nfsroot=x\n# APPEND root=/dev/sda1\n"}}, "does not name its root"),
        ({"files": {"opt/stridemap/build-id": "1"}}, "already holds stridemap"),
        ({"formatted": False}, "no ext4 file system"),
        ({"layout": [(1, "boot"), (2, "rootfs")]}, "no partition named APP. Its partitions are: boot, rootfs."),
        ({"layout": []}, "Its partitions are: none."),
        ({"layout": [(1, "APP"), (2, "esp")]}, "partition 2 (esp) after APP"),
        ({"layout": [(1, "esp"), (2, "APP")]}, "APP as partition 2"),
        ({"layout": [(2, "A_kernel"), (1, "APP")]}, "no partition named esp"),
        ({"layout": [(3, "esp"), (1, "APP"), (2, "APP_b")]}, "two roots"),
        ({"layout": [(3, "esp"), (1, "APP"), (2, "APP_ENC")]}, "encrypted root"),
    ],
)
def test_another_layout_or_jetpack_is_refused(tmp_path, changes, cause):
    assert cause in refusal(make_disk(tmp_path, **changes))


@pytest.mark.parametrize("content", [b"", b"<html>Please log in</html>", b"BZh9" + bytes(4096)])
def test_a_file_that_is_no_disk_is_refused_before_it_is_copied(tmp_path, content):
    (tmp_path / "base").write_bytes(content)
    assert "is not a disk image" in refusal(tmp_path / "base")
    assert not (tmp_path / "copy.img").exists()


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert "does not exist" in refusal(tmp_path / "base")
    (tmp_path / "base").mkdir()
    assert "is not a file" in refusal(tmp_path / "base")


@pytest.mark.parametrize("names", [["README"], ["a.img", "b.img"]])
def test_a_zip_must_hold_one_disk(tmp_path, names):
    assert ".img files, not one" in refusal(make_zip(make_disk(tmp_path), names))


@pytest.mark.parametrize(("zipped", "cause"), [(False, "is cut short"), (True, "incomplete zip")])
def test_an_unfinished_download_is_refused(tmp_path, zipped, cause):
    disk = make_disk(tmp_path)
    base = make_zip(disk) if zipped else disk
    os.truncate(base, base.stat().st_size - 512)
    assert cause in refusal(base)


def test_a_damaged_partition_table_is_refused(tmp_path):
    disk = make_disk(tmp_path)
    content = disk.read_bytes()
    disk.write_bytes(content[:1024] + bytes(len(content) - 1024))
    assert "damaged partition table" in refusal(disk)


def test_a_zip_with_any_bit_flipped_is_refused_or_gives_the_same_disk(tmp_path):
    disk = make_disk(tmp_path)
    base = make_zip(disk)
    intact, generator = base.read_bytes(), random.Random(0)
    for _ in range(8):
        damaged = bytearray(intact)
        damaged[generator.randrange(len(intact))] ^= 1 << generator.randrange(8)
        base.write_bytes(damaged)
        (tmp_path / "copy.img").unlink(missing_ok=True)
        done = copy_base(base)
        if done.returncode == 0:
            assert (tmp_path / "copy.img").read_bytes() == disk.read_bytes()
        else:
            assert done.stderr.startswith(f"{base} "), done.stderr


def test_the_build_asks_for_a_base():
    done = subprocess.run([JETSON / "build-image.sh", ""], capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "make jetson-image BASE=FILE" in done.stderr
