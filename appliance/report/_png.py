"""Marks as pixels."""

from collections.abc import Iterable
from functools import cache
from io import BytesIO

from PIL import Image, ImageDraw, ImageFont

from appliance.report._look import WHITE, font_file
from appliance.report._marks import Bitmap, Box, Dot, Line, Mark, Text

_ANCHORS = {"start": "ls", "middle": "ms", "end": "rs"}


def paint(width: float, height: float, marks: Iterable[Mark], scale: float) -> Image.Image:
    def px(*lengths: float) -> list[int]:
        return [round(scale * length) for length in lengths]

    image = Image.new("RGB", px(width, height), WHITE)
    pen = ImageDraw.Draw(image)
    for mark in marks:
        match mark:
            case Line(points, colour, thickness):
                pen.line([(scale * x, scale * y) for x, y in points], colour, max(1, *px(thickness)), joint="curve")
            case Box(x, y, across, down, colour):
                pen.rectangle(px(x, y, x + across, y + down), colour)
            case Dot(x, y, radius, colour):
                pen.circle(px(x, y), scale * radius, colour)
            case Text(x, y, text, anchor, colour, size, bold):
                pen.text((scale * x, scale * y), text, colour, _font(scale * size, bold), _ANCHORS[anchor])
            case Bitmap(x, y, across, down, rgba):
                left, top, columns, rows = px(x, y, across, down)
                bitmap = Image.fromarray(rgba).resize((max(1, columns), max(1, rows)), Image.Resampling.BILINEAR)
                image.paste(bitmap, (left, top), bitmap)
    return image


def encode_png(first: Image.Image, *rest: Image.Image, frame_ms: int = 100) -> bytes:
    """A still picture, or with more images an endless loop."""
    buffer = BytesIO()
    first.save(buffer, "PNG", compress_level=3, save_all=bool(rest), append_images=rest, duration=frame_ms)
    return buffer.getvalue()


@cache
def _font(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_file(bold=bold), size)
