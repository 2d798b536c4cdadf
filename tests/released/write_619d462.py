"""Wrote `619d462.tar.xz` with the code of that commit. It does not run against later code, and need not.

Run it as root, because it mounts a stick, with the dependencies of that commit installed:

    git worktree add ../released 619d462
    PYTHONPATH=../released python tests/released/write_619d462.py

The archive stands for what clinics already hold, so never write it again to make a test pass. A later release gets
an archive of its own. The walks are simulated and the people are made up.
"""

import tarfile
import tempfile
from datetime import datetime
from pathlib import Path

import numpy as np
from werkzeug.security import generate_password_hash

from appliance.export import Selection, back_up, export
from appliance.recordings import analyze_recording, with_notices
from appliance.store import RECORDING_NAME, Store
from appliance.unit._importing import import_recording
from appliance.unit._messages import Import, Record
from appliance.unit._recorder import Recorder
from core.notices import Notice
from core.options import Options
from drivers.formats import Hints
from drivers.simulator import Limp, Person, Rig, Scenario, SimulatedSource, truth
from drivers.sticks import stick_by_id
from tests.core.markers.walks import centres, points_of
from tests.drivers.formats.trials import text, trc_rows
from tests.drivers.sticks.plug import plugged

FILMED = Scenario(
    seconds=9,
    person=Person(stature_m=1.74),
    limp=Limp("right", trailing_mm=50, quicker_ms=80, arm_swing=0.3, lean_deg=3),
    rig=Rig("kinect", "rear", distance_m=2.7, height_m=1.0, yaw_deg=4, sideways_m=-0.15, fps=15, resolution=0.5),
)
CAPTURED = Scenario(
    seconds=10,
    seed=1,
    person=Person(stature_m=1.74),
    limp=Limp("left", trailing_mm=30, quicker_ms=60, circumduction_mm=60),
)
OPTIONS = Options(stature_m=1.74)


def add_session(store, patient, started_at, condition, note="", imported=False):
    started_at = datetime.fromisoformat(started_at)
    return store.add_session(patient.id, condition, note, imported=imported, started_at=started_at).id


def record_walk(store, session_id):
    path = store.session_folder(session_id) / RECORDING_NAME
    source = SimulatedSource(FILMED)
    notices = [Notice("usb2", "The camera is on a USB 2 link.")]
    recorder = Recorder(Record(path, 600, False, OPTIONS.stature_m), source.camera, notices, lost_frames=0)
    for frame in source.frames():
        recorder.add(frame)
    recorder.close(lost_frames=0)
    store.end_recording(session_id)
    store.finish_session(session_id, analyze_recording(path, OPTIONS))


def import_trial(store, session_id, scratch):
    """The markers are sampled at 50 Hz, in millimetres, with 1 mm of noise."""
    random = np.random.default_rng(0)
    times_s = points_of(CAPTURED)[0][::2]
    points = {name: random.normal(1000 * at[::2], 1).round(1) for name, at in centres(CAPTURED).items()}
    trial = scratch / "walk.trc"
    trial.write_text(text(trc_rows(times_s, points)))
    order = Import(path=trial, hints=Hints(), folder=store.session_folder(session_id), stature_m=OPTIONS.stature_m)
    store.end_recording(session_id, name=import_recording(order, lambda: None))
    store.finish_session(session_id, analyze_recording(store.recording(session_id), OPTIONS))


def fill(store, scratch):
    store.change_settings(
        setup_done=True,
        flip_mirroring=True,
        clinic="Clinique Sainte-Thérèse",
        paper="letter",
        duration_s=45,
        screen_rotation_deg=180,
        pin_hash=generate_password_hash("2468"),
        pin_failures=1,
        network_access=True,
        network_password_hash=generate_password_hash("made-up password"),
        unit_id="0A1B2C",
        secret_key="made-up key",
    )
    zoe = store.add_patient("P-001", "Zoë Müller", 174)
    ivan = store.add_patient("P-002", "Иван Петров")

    walk = add_session(store, zoe, "2026-03-09T14:05:00+01:00", "barefoot", "Zoë is tired")
    record_walk(store, walk)

    trial = add_session(store, zoe, "2026-03-16T09:30:00+01:00", "insole", "From the gait lab", imported=True)
    import_trial(store, trial, scratch)

    failed = add_session(store, ivan, "2026-04-01T11:00:00+02:00", "")
    store.end_recording(failed)
    store.fail_session(failed, Notice("no_walker", "Nobody was seen on the belt."))

    # This session has no recording. It reuses the first walk's pictures, which then take no room in the archive.
    interrupted = add_session(store, ivan, "2026-04-01T11:10:00+02:00", "cane", "Второй раз")
    notices = [Notice("interrupted", "The recording was interrupted.")]
    store.end_recording(interrupted, notices)
    store.finish_session(interrupted, with_notices(store.outcome(walk), notices))

    # The first walk comes back as session 5, so that the order of the sessions is not that of their numbers.
    with store.snapshot() as backup:
        store.delete_session(walk)
        store.restore(backup)


def without_owner(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return member


def main():
    with tempfile.TemporaryDirectory() as name, plugged(Path(name)) as port:
        scratch = Path(name)
        with Store(scratch / "data") as store:
            fill(store, scratch)
            export(store, stick_by_id(), Selection(session=5, raw=True))
            port.replug()
            back_up(store, stick_by_id())
        (scratch / "data/reserve").unlink()  # 32 MB of zeros, which a unit makes again
        # xz stores the repeated recording and outcome once.
        with tarfile.open(Path(__file__).with_name("619d462.tar.xz"), "w:xz", preset=8) as archive:
            archive.add(scratch / "data", "data", filter=without_owner)
            archive.add(port.contents, "stick", filter=without_owner)
    for scenario in (FILMED, CAPTURED):
        true = truth(scenario)
        print(f"True ILong {true.ilong.mean_mm:.1f} mm, lean {true.trunk_lean.mean_deg:.1f}°, {true.steps}")


if __name__ == "__main__":
    main()
