"""Every failure as one shape: an error document for programs, a plain sentence on a page for people."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from flask import g, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from appliance.web._guard import wants_json
from core.notices import Refusal

_CODES_BY_STATUS = {
    401: ("login_needed", "locked", "wrong_secret"),
    403: ("foreign_host", "foreign_origin", "network_off", "only_at_unit", "not_allowed"),
    404: ("not_found", "no_map"),
    429: ("too_many_attempts",),
}
_STATUSES = {code: status for status, codes in _CODES_BY_STATUS.items() for code in codes}
_HTTP_MESSAGES = {404: "There is nothing at this address.", 413: "The request is too large."}
_log = logging.getLogger(__name__)


def status_of(refusal: Refusal) -> int:
    """Whatever is not the asker's fault conflicts with the state of the unit."""
    return _STATUSES.get(refusal.code, 400 if refusal.code.startswith("bad_") else 409)


@contextmanager
def refusal_shown() -> Iterator[None]:
    """Carries on after the block, so that a form comes back with the reason and with all that was typed."""
    try:
        yield
    except Refusal as refusal:
        g.refusal = Refusal(refusal.code, _encodable(refusal.message))


def answer_failure(error: Exception) -> ResponseReturnValue:
    if isinstance(error, Refusal):
        status, code, message = status_of(error), error.code, _encodable(error.message)
    elif isinstance(error, HTTPException):
        status, code = error.code or 500, error.name.lower().replace(" ", "_")
        message = _HTTP_MESSAGES.get(status, f"{error.name}.")
    else:
        # The route's pattern, not the address: a query may hold a name.
        _log.error("%s %s failed", request.method, request.url_rule, exc_info=error)
        status, code, message = 500, "internal_error", "Something went wrong in the unit. Its log has the details."
    if wants_json() or code in ("foreign_host", "foreign_origin", "network_off"):
        return {"error": {"code": code, "message": message}}, status
    return render_template("error.html", message=message), status


def _encodable(message: str) -> str:
    """A message may quote a file name that is not UTF-8."""
    return message.encode(errors="replace").decode()
