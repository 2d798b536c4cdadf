"""The ripple of a depth camera: an error that is fixed to its pixels, and so never averages out."""

from core.ripple._field import Ripple, fit_ripple
from core.ripple._flats import FlatErrors, flat_errors

__all__ = ["FlatErrors", "Ripple", "fit_ripple", "flat_errors"]
