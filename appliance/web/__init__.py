"""The touchscreen's pages and the HTTP routes: `docs/operator.md`, `docs/http.md` and `docs/security.md`."""

from appliance.web._app import create_app
from appliance.web._server import WebServer

__all__ = ["WebServer", "create_app"]
