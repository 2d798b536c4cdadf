"""`stridemap serve`: the unit itself."""

import argparse
import os
import signal
import threading

from appliance.cli._unit_arguments import add_unit_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_unit_arguments(parser)
    parser.add_argument(
        "--port",
        type=_port,
        default=os.environ.get("STRIDEMAP_PORT") or 8080,
        metavar="N",
        help="the port on loopback; 0 takes any that is free (default: $STRIDEMAP_PORT, or 8080)",
    )


def run(arguments: argparse.Namespace) -> None:
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        # From a thread, because the handler may interrupt a wait that holds the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())

    from appliance.store import Store
    from appliance.unit import Unit, configure_logging, supervise
    from drivers.cameras import check_spec

    check_spec(arguments.camera)
    configure_logging()
    with Store(arguments.data.expanduser()) as store, Unit(store, arguments.camera) as unit:
        from appliance.web import WebServer  # only now, so that the camera starts while the pages load

        with WebServer(unit, arguments.port) as server:
            print(f"stridemap is at http://localhost:{server.port}/", flush=True)
            supervise(unit, server.port, stop)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
