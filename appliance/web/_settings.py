"""The unit's settings, its disk, its clock and its power."""

from datetime import datetime
from importlib.metadata import version

from flask import Blueprint

from appliance.update import install_status, running_version
from appliance.web._errors import refusal_shown
from appliance.web._forms import FORM, Reply, go_to, number, page, submitted, text
from appliance.web._frame import size
from appliance.web._guard import check_at_unit
from appliance.web._services import services, store, unit
from core.notices import Refusal

routes = Blueprint("settings", __name__, url_prefix="/settings")

_KEPT_RECORDINGS = 10
_CLOCK_FIELDS = ("year", "month", "day", "hour", "minute")


@routes.get("")
def menu() -> Reply:
    image, update = running_version(), install_status()
    return page("settings/menu.html", now=datetime.now(), image=image, update=update, version=version("stridemap"))


@routes.route("/clinic", methods=FORM)
def clinic() -> Reply:
    if submitted():
        with refusal_shown():
            duration_s = number("duration_s", "the duration")
            store.change_settings(clinic=text("clinic"), paper=text("paper"), duration_s=duration_s)
            return go_to(".menu", "Saved.")
    return page("settings/clinic.html")


@routes.route("/screen", methods=FORM)
def screen() -> Reply:
    if submitted():
        with refusal_shown():
            degrees = text("rotation_deg")
            store.change_settings(screen_rotation_deg=int(degrees) if degrees in ("0", "90", "180", "270") else degrees)
            return go_to(".menu", "Saved.")
    return page("settings/screen.html")


@routes.route("/clock", methods=FORM)
def clock() -> Reply:
    if submitted():
        with refusal_shown():
            unit.set_clock(_typed_moment())
            return go_to(".menu" if store.settings.setup_done else "setup.clinic", "The clock is set.")
    return page("settings/clock.html", now=datetime.now())


@routes.get("/storage")
def storage() -> Reply:
    return page(
        "settings/storage.html",
        old=store.old_recordings(_KEPT_RECORDINGS),
        kept=_KEPT_RECORDINGS,
        sessions=store.count_sessions(),
    )


@routes.route("/storage/drop", methods=FORM)
def drop_recordings() -> Reply:
    if not (old := store.old_recordings(_KEPT_RECORDINGS)):
        return go_to(".storage")
    if submitted():
        with refusal_shown():
            services.jobs.check_idle()
            return go_to(".storage", f"{size(store.drop_old_recordings(_KEPT_RECORDINGS))} were freed.")
    return page("settings/drop.html", old=old)


@routes.route("/<any(restart, 'power-off'):deed>", methods=FORM)
def power(deed: str) -> Reply:
    check_at_unit()
    if submitted():
        with refusal_shown():
            services.jobs.check_idle()
            (unit.restart if deed == "restart" else unit.power_off)()
            return page("settings/going_down.html", restart=deed == "restart")
    return page("settings/power.html", restart=deed == "restart")


def _typed_moment() -> datetime:
    try:
        year, month, day, hour, minute = (int(text(name)) for name in _CLOCK_FIELDS)
        return datetime(year, month, day, hour, minute)
    except (ValueError, OverflowError) as error:
        raise Refusal("bad_time", "There is no such date or time. Hours run from 0 to 23.") from error
