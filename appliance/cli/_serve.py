"""`stridemap serve`: the unit itself."""

import argparse
import fcntl
import os
import signal
import threading
from pathlib import Path

from appliance.cli._unit_arguments import add_unit_arguments
from core.notices import Refusal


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
    from appliance.unit import Unit, apply_time_zone, configure_logging, supervise
    from drivers.cameras import check_spec

    check_spec(arguments.camera)
    configure_logging()
    data_folder = arguments.data.expanduser()
    _finish_erasing(data_folder)
    with Store(data_folder) as store:
        apply_time_zone(store.settings.time_zone)  # before the unit starts its processes, which inherit it
        with Unit(store, arguments.camera) as unit:
            from appliance.web import WebServer  # only now, so that the camera starts while the pages load

            with WebServer(unit, arguments.port) as server:
                print(f"stridemap is at http://localhost:{server.port}/", flush=True)
                supervise(unit, server.port, stop)


def _finish_erasing(data_folder: Path) -> None:
    """Carry out an "Erase this unit" that was asked for before the restart, while holding the store's lock."""
    from appliance.disk import finish_erasing

    try:
        lock = (data_folder / "lock").open("ab")
    except OSError:  # the folder is new, or the store will say what is wrong with it
        return
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            finish_erasing(data_folder)
        except BlockingIOError:
            raise Refusal("data_in_use", f"Another stridemap is already using the data folder {data_folder}.") from None
        except OSError as error:
            raise Refusal("not_erased", f"Erasing {data_folder} could not be finished: {error.strerror}.") from error


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
