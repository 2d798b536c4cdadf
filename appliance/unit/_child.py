"""A process that can be killed, and both ends of the pipe to it."""

import ctypes
import logging
import multiprocessing
import os
import queue
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import Any

from appliance.unit._log import configure_logging

_PR_SET_PDEATHSIG = 1
_PR_SET_NAME = 15


class Child:
    """Runs `run(parent, *arguments)` of the module `_<name>` here, which the supervisor itself never imports.

    The child dies with the thread that made it.
    """

    def __init__(self, name: str, news: threading.Event, *arguments: Any) -> None:
        context = multiprocessing.get_context("spawn")  # numba's threads do not survive a fork
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_enter, args=(name, os.getpid(), theirs, arguments), daemon=True)
        with theirs:
            self._process.start()
        self._heard_at_s = time.monotonic()
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        # A thread, because a child that freezes halfway through a message would block its reader for good.
        self._listener = threading.Thread(target=self._listen, args=(news,), name=f"{name}-listener", daemon=True)
        self._listener.start()

    @property
    def silent_s(self) -> float:
        return time.monotonic() - self._heard_at_s

    @property
    def exit_code(self) -> int | None:
        """None until it has ended and all that it said has been received."""
        return None if self._listener.is_alive() or not self._inbox.empty() else self._process.exitcode

    def send(self, message: object) -> None:
        with suppress(OSError):  # it has died, as `exit_code` will show
            self._connection.send(message)

    def received(self) -> Iterator[object]:
        while not self._inbox.empty():
            yield self._inbox.get()

    def kill(self) -> None:
        self._process.kill()

    def close(self, grace_s: float = 0.0) -> None:
        self._process.join(grace_s)
        self._process.kill()
        self._process.join(5)
        if self._process.exitcode is not None:  # else it is stuck in the kernel, where nothing can help
            self._listener.join()
            self._connection.close()
            self._process.close()

    def _listen(self, news: threading.Event) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._inbox.put(self._connection.recv())
                self._heard_at_s = time.monotonic()
                news.set()
        news.set()


class Parent:
    """The child's end. Any thread may send."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._turn = threading.Lock()

    def send(self, message: object) -> None:
        with self._turn, suppress(OSError):
            self._connection.send(message)

    def commands(self) -> Iterator[object]:
        with suppress(EOFError, OSError):
            while True:
                yield self._connection.recv()


def _enter(name: str, parent_id: int, connection: Connection, arguments: tuple[Any, ...]) -> None:
    libc = ctypes.CDLL(None)
    libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # the kernel does it, so it works on a hung process too
    libc.prctl(_PR_SET_NAME, name.encode())
    if os.getppid() != parent_id:
        return
    # Ctrl-C and systemd signal the whole group, but the supervisor must decide the order of stopping.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    configure_logging()
    try:
        import_module(f"{__package__}._{name}").run(Parent(connection), *arguments)
    except Exception:
        logging.getLogger(__name__).exception("The %s process failed", name)
        os._exit(1)
    os._exit(0)  # a camera's library can hang in an orderly exit
