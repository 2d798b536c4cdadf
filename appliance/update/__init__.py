"""Signed updates from a USB stick, for the NUC image.

The service finds an update and hands the open file to the installer, a root process that trusts only the signature.
"""

from appliance.update._request import Update, begin_install, find_updates
from appliance.update._status import InstallStatus, install_status
from appliance.update._system import running_version

__all__ = ["InstallStatus", "Update", "begin_install", "find_updates", "install_status", "running_version"]
