"""Erasing the whole unit."""

from flask import Blueprint

from appliance.disk import disk_state, erase_unit
from appliance.web._erase_word import ERASE_WORD, check_erase_word
from appliance.web._errors import refusal_shown
from appliance.web._forms import FORM, Reply, page, submitted
from appliance.web._guard import check_at_unit
from appliance.web._pin import check_pin
from appliance.web._services import services, store, unit
from core.notices import Refusal

routes = Blueprint("erasing", __name__)


@routes.route("/settings/erase", methods=FORM)
def erase() -> Reply:
    check_at_unit()
    if submitted():
        with refusal_shown():
            check_erase_word()
            check_pin()
            _check_idle()
            erase_unit(store.data_dir)
            services.erasing = True
            unit.restart()
    if services.erasing:
        return page("settings/erasing.html")
    return page(
        "settings/erase.html",
        patients=len(store.patients()),
        sessions=store.count_sessions(),
        confirmation=ERASE_WORD,
        disk=disk_state(),
    )


def _check_idle() -> None:
    services.jobs.check_idle()
    if services.is_busy():
        raise Refusal("busy", "Nothing was erased, because a walk is being recorded or analysed.")
