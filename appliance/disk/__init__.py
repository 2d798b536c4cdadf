"""The unit's own disk: installing to it, encrypting its data partition, and erasing it (docs/security.md).

All that needs root is done by `python -m appliance.disk`, which the pages reach through a socket.
"""

from appliance.disk._disks import Disk, internal_disks
from appliance.disk._erasing_folder import finish_erasing
from appliance.disk._messages import OnProgress
from appliance.disk._recovery_key import key_digits, key_in_groups, new_recovery_key
from appliance.disk._requests import (
    enrol_recovery_key,
    erase_marked_partition,
    erase_unit,
    go_on_unencrypted,
    install_on,
    mark_partition_for_erasing,
    unlock,
)
from appliance.disk._state import disk_state

__all__ = [
    "Disk",
    "OnProgress",
    "disk_state",
    "enrol_recovery_key",
    "erase_marked_partition",
    "erase_unit",
    "finish_erasing",
    "go_on_unencrypted",
    "install_on",
    "internal_disks",
    "key_digits",
    "key_in_groups",
    "mark_partition_for_erasing",
    "new_recovery_key",
    "unlock",
]
