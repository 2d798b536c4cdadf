"""Marks as SVG, with presentation attributes only, so that a strict content security policy lets them through."""

from base64 import b64encode
from collections.abc import Iterable

from markupsafe import Markup, escape
from PIL import Image

from appliance.report._marks import Bitmap, Box, Dot, Line, Mark, Text
from appliance.report._png import encode_png


def svg_document(title: str, width: float, height: float, marks: Iterable[Mark]) -> Markup:
    return Markup(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}" class="chart" role="img" '
        f'aria-label="{escape(title)}">{"".join(map(_element, marks))}</svg>'
    )


def data_uri(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode()}"


def _element(mark: Mark) -> str:
    match mark:
        case Line():
            points = " ".join(f"{x:.1f},{y:.1f}" for x, y in mark.points)
            return (
                f'<polyline points="{points}" fill="none" stroke="{mark.colour}" stroke-width="{mark.width:g}" '
                'stroke-linejoin="round"/>'
            )
        case Box():
            return f'<rect {_extent(mark)} fill="{mark.colour}"/>'
        case Dot():
            return f'<circle cx="{mark.x:.1f}" cy="{mark.y:.1f}" r="{mark.radius:g}" fill="{mark.colour}"/>'
        case Text():
            return (
                f'<text x="{mark.x:.1f}" y="{mark.y:.1f}" text-anchor="{mark.anchor}" fill="{mark.colour}" '
                f'font-size="{mark.size:g}" font-weight="{700 if mark.bold else 400}">{escape(mark.text)}</text>'
            )
        case Bitmap():
            href = data_uri(encode_png(Image.fromarray(mark.rgba)))
            return f'<image {_extent(mark)} preserveAspectRatio="none" href="{href}"/>'


def _extent(mark: Box | Bitmap) -> str:
    return f'x="{mark.x:.1f}" y="{mark.y:.1f}" width="{mark.width:.1f}" height="{mark.height:.1f}"'
