"""The unit's time zone. The image's /etc is read-only, so the zone is a setting that this process applies to itself."""

import logging
import os
import time
import zoneinfo
from dataclasses import dataclass
from pathlib import Path

_COMPUTERS_OWN_ZONE = os.environ.get("TZ")
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TimeZone:
    name: str  # as in the tz database, such as Europe/Berlin
    country: str
    remark: str  # which part of the country, if that has several zones

    @property
    def area(self) -> str:
        return self.name.partition("/")[0]

    @property
    def city(self) -> str:
        return self.name.rpartition("/")[2].replace("_", " ")


def time_zones() -> list[TimeZone]:
    """Return every country's zones from the computer's own tz database, which the C library reads too."""
    countries = {row[0]: row[1] for row in _table("iso3166.tab")}
    return [TimeZone(name, countries.get(code, code), "".join(remark)) for code, _, name, *remark in _table("zone.tab")]


def apply_time_zone(name: str | None) -> None:
    """Make it the local time of this process and of those that it starts. None is the computer's own zone."""
    if name and not any(Path(folder, name).is_file() for folder in zoneinfo.TZPATH):
        _log.warning("This computer does not know the time zone %s, so its own is used", name)
        name = None
    name = name or _COMPUTERS_OWN_ZONE
    if name:
        os.environ["TZ"] = name
    else:
        os.environ.pop("TZ", None)
    if hasattr(time, "tzset"):
        time.tzset()
    else:  # as in conda-forge's Python for arm64. The C library's mktime reads the zone again too.
        time.mktime(time.localtime())


def _table(file_name: str) -> list[list[str]]:
    for folder in zoneinfo.TZPATH:
        path = Path(folder, file_name)
        if path.is_file():
            lines = path.read_text(encoding="utf-8").splitlines()
            return [line.split("\t") for line in lines if line and not line.startswith("#")]
    return []
