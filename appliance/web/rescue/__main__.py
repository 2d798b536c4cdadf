"""Run by stridemap-rescue.service, on the port that the kiosk shows."""

import os
import signal

from systemd.daemon import notify

from appliance.web._listeners import Listener
from appliance.web.rescue import create_rescue_app

if __name__ == "__main__":
    Listener(create_rescue_app(), "127.0.0.1", int(os.environ["STRIDEMAP_PORT"]))
    notify("READY=1")
    signal.pause()
