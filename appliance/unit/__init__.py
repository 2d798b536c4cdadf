"""The running unit: a capture process, an analysis process, and the supervisor that takes a walk through both."""

from appliance.unit._log import configure_logging
from appliance.unit._machine import power_off, restart
from appliance.unit._measurements import FilmWalk, FindHand, Measurement, Speed, WatchCamera, Watched
from appliance.unit._service import publish_rotation, supervise
from appliance.unit._shutdown_delay import ShutdownDelay
from appliance.unit._status import State, Status
from appliance.unit._time_zones import TimeZone, apply_time_zone, time_zones
from appliance.unit._unit import START_BYTES, Unit

__all__ = [
    "START_BYTES",
    "FilmWalk",
    "FindHand",
    "Measurement",
    "ShutdownDelay",
    "Speed",
    "State",
    "Status",
    "TimeZone",
    "Unit",
    "WatchCamera",
    "Watched",
    "apply_time_zone",
    "configure_logging",
    "power_off",
    "publish_rotation",
    "restart",
    "supervise",
    "time_zones",
]
