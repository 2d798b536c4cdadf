"""A chart or picture, described once and drawn as SVG, as PNG, or on a PDF page."""

from dataclasses import dataclass

from markupsafe import Markup
from PIL import Image

from appliance.report._marks import Mark
from appliance.report._png import encode_png, paint
from appliance.report._svg import svg_document


@dataclass(frozen=True)
class Drawing:
    title: str  # read out by screen readers
    width: float
    height: float
    marks: tuple[Mark, ...]

    def svg(self) -> Markup:
        """Safe to put in a page as it is. It has no style and no script; a body picture needs `img-src data:`."""
        return svg_document(self.title, self.width, self.height, self.marks)

    def image(self, scale: float = 2.0) -> Image.Image:
        return paint(self.width, self.height, self.marks, scale)

    def png(self, scale: float = 2.0) -> bytes:
        return encode_png(self.image(scale))
