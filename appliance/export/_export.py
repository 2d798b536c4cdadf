"""Exporting a session, a patient, or all that is new."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from appliance.export._names import patient_folder, session_file
from appliance.export._options import options_file
from appliance.export._receipt import Receipt, counted, release, unheeded
from appliance.export._table import Row, table_csv, table_xlsx
from appliance.report import Visit, report_files, trend_pdf
from appliance.store import Session, Store
from core.notices import Refusal
from core.options import Options
from core.result import Result
from drivers.sticks import Item, OnProgress, Stick, check_room, deliver

_REPORT_BYTES = 400_000  # about; only the progress bar relies on it


@dataclass(frozen=True)
class Selection:
    """One session, one patient, or with neither, all that has changed since it was last exported."""

    session: int | None = None
    patient: str | None = None  # the code
    raw: bool = False
    names: bool = True


def visit_of(store: Store, session: Session, *, names: bool = True) -> Visit:
    """Without names, the note goes too: people write names in notes."""
    patient = session.patient
    name, note = (patient.name, session.note) if names else ("", "")
    return Visit(patient.code, name, session.id, session.started_at, session.condition, note, store.settings.clinic)


def export(store: Store, stick: Stick, selection: Selection, on_progress: OnProgress = unheeded) -> Receipt:
    sessions = _chosen(store, selection)
    raw_sizes = [path.stat().st_size for s in sessions if selection.raw and (path := store.recording(s.id))]
    check_room(stick, raw_sizes)
    rows: list[Row] = []
    items = _items(store, sessions, selection, rows)
    delivery = deliver(stick, "export", items, sum(raw_sizes) + _REPORT_BYTES * len(sessions), on_progress)
    news = f"{counted(len(rows), 'session')} exported: {delivery.files} files copied to {delivery.folder} and checked."
    if without_result := sum(row.result is None for row in rows):
        news += f" {counted(without_result, 'session')} had no result; the table says why."
    if selection.raw and (without_raw := sum(not row.recording for row in rows)):
        news += f" {counted(without_raw, 'session')} no longer had a raw recording."
    receipt = release(stick, delivery, news, on_progress)
    if receipt.safe_to_remove:
        store.mark_exported([s.id for s, row in zip(sessions, rows, strict=True) if _unchanged(store, s, row)])
    return receipt


def _chosen(store: Store, selection: Selection) -> list[Session]:
    """Oldest first. A failed session has only its recording to give."""
    if selection.session is not None:
        found, lack = [store.session(selection.session)], "This session has no result to export."
    elif selection.patient is None:
        found, lack = store.sessions(exported=False), "There is nothing new since the last export."
    elif patient := store.patient_by_code(selection.patient):
        found, lack = store.sessions(patient.id), "This patient has no result to export."
    else:
        raise Refusal("not_found", "There is no such patient.")
    chosen = [s for s in found if s.state == "done" or (s.state == "failed" and selection.raw and s.has_recording)]
    if not chosen:
        raise Refusal("nothing_to_export", lack)
    return chosen[::-1]


def _items(store: Store, sessions: Sequence[Session], selection: Selection, rows: list[Row]) -> Iterator[Item]:
    """Makes each file only when the stick is ready for it, and adds a row to `rows` for each session."""
    for session in sessions:
        row, reports = _reports(store, session, selection.names)
        yield from ((session_file(session, name), content) for name, content in reports.items())
        if selection.raw and (recording := store.recording(session.id)):
            row = replace(row, recording=session_file(session, recording.name))
            yield row.recording, recording
            yield options_file(row.recording, _options(session, row.result))
        rows.append(row)
    walks = [(row.visit, row.result) for row in rows if row.result]
    if selection.patient is not None and len(walks) > 1:
        folder = patient_folder(sessions[0].patient)
        yield f"{folder}/{folder}_progress.pdf", trend_pdf(walks, store.settings.paper)
    yield "sessions.csv", table_csv(rows)
    yield "sessions.xlsx", table_xlsx(rows)


def _reports(store: Store, session: Session, names: bool) -> tuple[Row, dict[str, bytes]]:
    visit = visit_of(store, session, names=names)
    try:
        outcome = store.outcome(session.id)
    except Refusal as refusal:  # one damaged result must not hold back the others
        if refusal.code == "not_found":
            raise Refusal("session_deleted", "A session was deleted during the export. Start it again.") from refusal
        return Row(visit, None, problem=refusal.message), {}
    if outcome is None:
        return Row(visit, None, problem=session.failure.message if session.failure else ""), {}
    return Row(visit, outcome.result), report_files(outcome, visit, store.settings.paper)


def _options(session: Session, result: Result | None) -> Options:
    """The height as it was for this result: a child's has been retyped since."""
    height_cm = session.patient.height_cm
    if height_cm is None:
        return Options()
    return Options(stature_m=result.stature_m if result and result.stature_m else height_cm / 100)


def _unchanged(store: Store, session: Session, row: Row) -> bool:
    """A session that was edited or analysed again during the export is still new."""
    with suppress(Refusal):
        return store.session(session.id) == session and (row.result is None or store.result(session.id) == row.result)
    return False
