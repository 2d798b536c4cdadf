import os
import resource
import signal
import threading
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from core.frames import Camera, DepthFrame, StoredRipple
from core.notices import Notice, Refusal
from drivers.recording import RecordingSource, RecordingWriter, _writer

CAMERA = Camera(8, 6, 7.5, 7.25, 3.5, 2.5, 30.0, mirrored=True, view="rear", simulated=True)
USB2 = Notice("usb2", "A slow link.")


def walk(count, camera=CAMERA):
    random = np.random.default_rng(1)
    images = random.integers(0, 3000, (count, camera.height, camera.width), np.uint16)
    return [DepthFrame(1e6 / 3 + index / 29.97, image * (image > 500)) for index, image in enumerate(images)]


def record(path, frames, camera=CAMERA):
    """The size of the file after each frame."""
    with RecordingWriter(path, camera, [USB2]) as writer:
        return [writer.write(frame) and path.stat().st_size for frame in frames]


def read(path):
    with closing(RecordingSource(path)) as source:
        return plain(source.frames()), [notice.code for notice in source.notices]


def plain(frames):
    return [(frame.time_s, frame.depth_mm.tobytes()) for frame in frames]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "walk.mcap"


def test_camera_notices_times_and_pixels_come_back_exactly(path):
    late = Notice("late", "Zoë’s cable was pulled.")
    with RecordingWriter(path, replace(CAMERA, fx=np.float32(7.5)), [USB2], stature_m=1.74) as writer:
        for frame in walk(5):
            writer.write(frame)
        writer.note(late)
    with closing(RecordingSource(path)) as source:
        assert (source.camera, source.frame_count, writer.frame_count, source.stature_m) == (CAMERA, 5, 5, 1.74)
        assert plain(source.frames()) == plain(source.frames()) == plain(walk(5))
        assert source.notices == (USB2, late)


def test_the_mcap_library_reads_it(path):
    record(path, walk(3))
    with path.open("rb") as file:
        topics = [channel.topic for _, channel, _ in make_reader(file, validate_crcs=True).iter_messages()]
    assert topics == ["description", "notice", "depth", "depth", "depth"]


def test_a_cut_at_any_byte_keeps_every_whole_frame_before_it(path):
    ends = record(path, walk(3))
    for size in range(path.stat().st_size - 1, -1, -1):
        os.truncate(path, size)
        whole = sum(end <= size for end in ends)
        try:
            frames, codes = read(path)
        except Refusal as refusal:
            assert (refusal.code, whole) == ("empty_recording", 0)
        else:
            assert frames == plain(walk(3)[:whole])
            assert "cut_short" in codes or whole == 3


def test_no_damaged_byte_changes_what_is_read(path):
    record(path, walk(2))
    original, refused = path.read_bytes(), 0
    with path.open("r+b", buffering=0) as file:
        for position, byte in enumerate(original):
            os.pwrite(file.fileno(), bytes([byte ^ 1 << position % 8]), position)
            try:
                with closing(RecordingSource(path)) as source:
                    assert (source.camera, plain(source.frames())) == (CAMERA, plain(walk(2)))
            except Refusal as refusal:
                assert refusal.code == "damaged_recording"
                refused += 1
            os.pwrite(file.fileno(), bytes([byte]), position)
    assert refused > len(original) / 3


def test_an_end_zeroed_by_a_power_cut_is_a_cut(path):
    ends = record(path, walk(4))
    path.write_bytes(path.read_bytes()[: ends[2] - 20].ljust(ends[3], b"\0"))
    assert read(path) == (plain(walk(2)), ["usb2", "cut_short"])


def test_damage_long_before_a_cut_is_not_passed_off_as_the_cut(path):
    camera = replace(CAMERA, width=640, height=480)
    ends = record(path, walk(10, camera), camera)
    data = bytearray(path.read_bytes()[: ends[-1]])
    data[ends[1] - 100] ^= 1
    path.write_bytes(data)
    with pytest.raises(Refusal, match="damaged after 1 frames"):
        read(path)


def test_a_follower_gets_each_frame_as_it_is_written(path):
    with RecordingWriter(path, CAMERA) as writer, closing(RecordingSource(path, growing=lambda: True)) as source:
        assert source.frame_count is None
        following = source.frames()
        for frame in walk(3):
            later = threading.Timer(0.03, writer.write, [frame])
            later.start()
            assert plain([next(following)]) == plain([frame])
            later.join()
        writer.close()
        assert (list(following), source.notices) == ([], ())


def test_a_follower_gets_what_a_dying_writer_wrote_last(path):
    with RecordingWriter(path, CAMERA) as writer:
        unwritten = walk(1)

        def growing():
            while unwritten:
                writer.write(unwritten.pop())
            return False

        with closing(RecordingSource(path, growing)) as source:
            assert plain(source.frames()) == plain(walk(1))
            assert [notice.code for notice in source.notices] == ["cut_short"]


def test_a_frame_is_synced_even_when_no_other_follows(path, monkeypatch):
    synced, fsync = threading.Event(), os.fsync
    with RecordingWriter(path, CAMERA) as writer:
        writer.write(walk(1)[0])
        monkeypatch.setattr(os, "fsync", lambda file: (fsync(file), synced.set()))
        assert synced.wait(30)


@contextmanager
def room_for(size):
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_full_disk_is_named_and_keeps_what_was_written(path):
    frames = walk(4)
    with RecordingWriter(path, CAMERA) as writer:
        writer.write(frames[0])
        with room_for(path.stat().st_size + 30), pytest.raises(Refusal, match="disk is full"):
            writer.write(frames[1])
        with pytest.raises(Refusal, match="disk is full"):
            writer.write(frames[2])
    kept, codes = read(path)
    assert kept in (plain(frames[:1]), plain(frames[:2]))
    assert codes == ["cut_short"]


def test_an_existing_file_is_never_overwritten(path):
    record(path, walk(2))
    with pytest.raises(Refusal, match="File exists"):
        RecordingWriter(path, CAMERA)
    assert read(path)[0] == plain(walk(2))


def test_a_newer_format_is_named(path, monkeypatch):
    monkeypatch.setattr(_writer, "FORMAT", 2)
    record(path, walk(1))
    with pytest.raises(Refusal, match="newer stridemap"):
        read(path)


def test_foreign_and_missing_files_are_named(path):
    with pytest.raises(Refusal, match="No such file"):
        read(path)
    path.write_text("subject,condition,recording\n")
    with pytest.raises(Refusal, match="not an MCAP file"):
        read(path)
    writer = Writer(str(path))
    writer.start(profile="ros2")
    writer.finish()
    with pytest.raises(Refusal, match="of another program"):
        read(path)


RIPPLE = StoredRipple(StoredRipple.FORMAT, 2, bytes(range(24)), bytes(24), bytes(24))


def test_the_cameras_ripple_travels_with_the_recording(path):
    record(path, walk(2), replace(CAMERA, ripple=RIPPLE))
    with closing(RecordingSource(path)) as source:
        assert source.camera.ripple == RIPPLE


@pytest.mark.parametrize("change", [{"format": 2}, {"cell_px": 0}, {"noise_per_km": b"short"}])
def test_a_ripple_that_cannot_be_used_costs_no_frame(path, change):
    record(path, walk(2), replace(CAMERA, ripple=replace(RIPPLE, **change)))
    frames, notices = read(path)
    assert (frames, sorted(notices)) == (plain(walk(2)), ["ripple_unused", "usb2"])
