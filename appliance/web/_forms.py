"""What the pages share: reading forms, paging lists, and answering."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from flask import flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from appliance.web._errors import status_of
from core.notices import Refusal

Reply = ResponseReturnValue
FORM = ("GET", "POST")
PAGE_SIZE = 30

Item = TypeVar("Item")


@dataclass(frozen=True)
class Paged(Generic[Item]):
    items: Sequence[Item]
    newer_url: str | None
    older_url: str | None


def paged(fetch: Callable[..., Sequence[Item]]) -> Paged[Item]:
    """`fetch` takes `limit` and `offset`."""
    number = max(1, request.args.get("page", 1, type=int))
    items = fetch(limit=PAGE_SIZE + 1, offset=PAGE_SIZE * (number - 1))

    def url(page: int) -> str:
        kept: dict[str, Any] = {name: request.args[name] for name in ("q", "first") if name in request.args}
        return url_for(request.endpoint or "", **(request.view_args or {}), **kept, page=page)

    newer_url = url(number - 1) if number > 1 else None
    return Paged(items[:PAGE_SIZE], newer_url, url(number + 1) if len(items) > PAGE_SIZE else None)


def submitted() -> bool:
    return request.method == "POST"


def text(name: str) -> str:
    return request.form.get(name, "")


def number(name: str, what: str) -> float | None:
    """None for an empty field. A decimal comma is as good as a point."""
    if not (typed := text(name).strip()):
        return None
    try:
        value = float(typed.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Refusal("bad_number", f"Give {what} as a number.")
    return value


def page(template: str | list[Any], **values: Any) -> Reply:
    """Of several templates, the first that exists."""
    return render_template(template, **values), status_of(g.refusal) if "refusal" in g else 200


def go_to(endpoint: str, news: str = "", **values: Any) -> Reply:
    if news:
        flash(news)
    return redirect(url_for(endpoint, **values), 303)
