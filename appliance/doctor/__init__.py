"""What is wrong with camera, permissions, disk or clock, and what to do about it."""

from appliance.doctor._camera import check_camera
from appliance.doctor._finding import Finding
from appliance.doctor._machine import check_clock, check_disk, check_permissions

__all__ = ["Finding", "check_camera", "check_clock", "check_disk", "check_permissions"]
