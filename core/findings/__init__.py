"""The figures, said in plain sentences."""

from core.findings._sentences import findings_of

__all__ = ["findings_of"]
