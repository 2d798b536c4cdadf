"""The pages that stand in for the unit's while it has no data: the installer's, and those of a disk that is closed."""

from appliance.web.rescue._app import create_rescue_app

__all__ = ["create_rescue_app"]
