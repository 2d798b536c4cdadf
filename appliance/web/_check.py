"""Settings > Check this unit."""

from flask import Blueprint

from appliance.web._forms import Reply, go_to

routes = Blueprint("check", __name__, url_prefix="/check")


@routes.get("")
def start() -> Reply:
    return go_to("setup.camera")
