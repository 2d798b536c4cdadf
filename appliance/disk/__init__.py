"""The unit's own disk: installing to it, encrypting its data partition, and erasing it (docs/security.md).

All that needs root is done by `python -m appliance.disk`, which the pages reach through a socket.
"""

from appliance.disk._erasing_folder import finish_erasing
from appliance.disk._recovery_key import key_digits, key_in_groups, new_recovery_key
from appliance.disk._requests import enrol_recovery_key, erase_unit
from appliance.disk._state import disk_state

__all__ = [
    "disk_state",
    "enrol_recovery_key",
    "erase_unit",
    "finish_erasing",
    "key_digits",
    "key_in_groups",
    "new_recovery_key",
]
