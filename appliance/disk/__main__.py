"""`open` is run by stridemap-data.service at every start, and `serve` by stridemap-disk@.service."""

import argparse
import logging
import socket
import sys

from appliance.disk._disks import system_disk
from appliance.disk._opening import open_data
from appliance.disk._serving import serve_request
from appliance.disk._state import RUN_FOLDER, write_state


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m appliance.disk")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("open", help="mount the data partition, or note why that cannot be done")
    commands.add_parser("serve", help="carry out the request on the socket that is standard input")
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")

    if arguments.command == "open":
        # var.mount shows this folder as /var. With no data mounted on it, /var is in memory.
        folder = RUN_FOLDER / "var"
        folder.mkdir(parents=True, exist_ok=True)
        state = open_data(system_disk(), folder)
        logging.info("The disk's state is: %s", state)
        write_state(state)
    else:
        serve_request(socket.socket(fileno=sys.stdin.fileno()))


if __name__ == "__main__":
    main()
