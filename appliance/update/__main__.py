"""`pack` is run by the image's build, and `install` by stridemap-update@.service."""

import argparse
import logging
import socket
import sys
from pathlib import Path

from appliance.update._bundle import write_bundle
from appliance.update._installer import serve_request
from appliance.update._system import THIS_SYSTEM


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m appliance.update")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("install", help="install the update offered on the socket that is standard input")
    pack = commands.add_parser("pack", help="write and sign an update file")
    pack.add_argument("--version", required=True)
    for name in "--root", "--kernel", "--key", "--out":
        pack.add_argument(name, type=Path, required=True)
    arguments = parser.parse_args()

    if arguments.command == "pack":
        write_bundle(arguments.out, arguments.version, arguments.root, arguments.kernel, arguments.key)
    else:
        logging.basicConfig(level=logging.INFO, format="%(message)s")
        serve_request(socket.socket(fileno=sys.stdin.fileno()), THIS_SYSTEM)


if __name__ == "__main__":
    main()
