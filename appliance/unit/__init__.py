"""The running unit: a capture process, an analysis process, and the supervisor that takes a walk through both."""

from appliance.unit._log import configure_logging
from appliance.unit._service import supervise
from appliance.unit._status import State, Status
from appliance.unit._unit import START_BYTES, Unit

__all__ = ["START_BYTES", "State", "Status", "Unit", "configure_logging", "supervise"]
