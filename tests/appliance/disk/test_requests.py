"""Which disks may be chosen, what root refuses, the recovery key, and erasing a plain folder."""

import socket
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from appliance import disk
from appliance.disk import _messages as messages
from appliance.disk import _serving, _state
from appliance.disk._installing import Payload, choose_disk
from appliance.store import Store
from core.notices import Refusal
from tests.appliance.disk.listing import booted_from, device, show_disks

PAYLOAD = Payload("1.2", Path("root"), Path("unit"), Path("sums"), "")


@pytest.fixture
def disks(tmp_path, monkeypatch):
    show_disks(
        tmp_path / "bin",
        monkeypatch,
        booted_from(device("card", 32, ["esp", "stridemap-installer"])),
        device("usb-ssd", tran="usb"),
        device("reader", rm=True),
        device("empty-reader", 0),
        device("zram0"),
        device("mmcblk0boot0", 0.004),
        device("sr0", type="rom"),
        device("new"),
        device("windows", labels=["EFI system partition", None]),
        device("whole-disk-volume", fstype="ntfs"),
        device("unit", labels=["esp", "stridemap_1.2", "_empty", "stridemap-data"]),
        device("small", 8),
    )
    return disk.internal_disks()


def test_only_internal_disks_are_listed_with_what_they_hold(disks):
    assert {each.name: each.content for each in disks} == {
        "new": "nothing",
        "windows": "other",
        "whole-disk-volume": "other",
        "unit": "unit",
        "small": "nothing",
    }


@pytest.mark.parametrize(
    ("name", "code"),
    [("card", "not_found"), ("usb-ssd", "not_found"), ("small", "disk_too_small"), ("new", "two_units")],
)
def test_root_refuses_a_disk_that_cannot_become_a_unit(disks, name, code):
    with pytest.raises(Refusal) as refused:
        choose_disk(name, disks, PAYLOAD)
    assert refused.value.code == code
    assert choose_disk("unit", disks, PAYLOAD).name == "unit"


@pytest.mark.parametrize(
    ("state", "line", "code"),
    [
        ("encrypted", messages.as_line(messages.Install("new")), "not_allowed"),
        ("encrypted", messages.as_line(messages.Erase()), "not_allowed"),
        ("locked", messages.as_line(messages.GoOnUnencrypted()), "not_allowed"),
        ("locked", messages.as_line(messages.EnrolKey("1" * 30)), "not_allowed"),
        ("installer", messages.as_line(messages.MarkForErasing()), "not_allowed"),
        ("installer", b"format it all\n", "bad_request"),
    ],
)
def test_root_does_only_what_the_disks_state_allows(tmp_path, monkeypatch, state, line, code):
    monkeypatch.setattr(_state, "RUN_FOLDER", tmp_path)
    monkeypatch.setattr(_serving, "_carry_out", lambda *_: pytest.fail("it was carried out"))
    _state.write_state(state)
    page, root = socket.socketpair()
    with page, root:
        page.sendall(line)
        _serving.serve_request(root)
        assert f'"code":"{code}"' in page.recv(1000).decode()


@given(st.sampled_from(["", " ", "-", " - ", "\n", "."]))
def test_a_key_is_read_whatever_stands_between_its_groups(separator):
    key = disk.new_recovery_key()
    assert disk.key_digits(separator.join(disk.key_in_groups(key))) == key
    with pytest.raises(Refusal, match="has 30 digits, and this has 29"):
        disk.key_digits(key[1:])


def test_erasing_a_folder_overwrites_the_units_files_and_spares_others(tmp_path):
    data = tmp_path / "data"
    with Store(data) as store:
        store.add_patient("P-1", "Wilhelmina Quarrendon")
    (data / "notes.txt").write_text("not ours")
    (tmp_path / "same-blocks").hardlink_to(data / "stridemap.db")

    disk.finish_erasing(data)
    assert b"Quarrendon" in (tmp_path / "same-blocks").read_bytes()

    disk.erase_unit(data)
    disk.finish_erasing(data)
    assert not any((tmp_path / "same-blocks").read_bytes())
    assert {path.name for path in data.iterdir()} <= {"lock", "notes.txt"} and (data / "notes.txt").exists()
