"""What passes over the socket, one line of JSON each: a request to root, then its progress and its answer."""

from collections.abc import Callable

import msgspec

OnProgress = Callable[[float | None, str], None]  # the share that is done, if known, and what is happening


class EnrolKey(msgspec.Struct, tag=True):
    key: str


class Unlock(msgspec.Struct, tag=True):
    key: str


class GoOnUnencrypted(msgspec.Struct, tag=True):
    pass


class MarkForErasing(msgspec.Struct, tag=True):
    pass


class Erase(msgspec.Struct, tag=True):
    pass


class Install(msgspec.Struct, tag=True):
    disk: str


class Progress(msgspec.Struct, tag=True):
    fraction: float | None
    message: str


class Refused(msgspec.Struct, tag=True):
    code: str
    message: str


class Done(msgspec.Struct, tag=True):
    pass


Request = EnrolKey | Unlock | GoOnUnencrypted | MarkForErasing | Erase | Install
Answer = Progress | Refused | Done


def as_line(message: Request | Answer) -> bytes:
    return msgspec.json.encode(message) + b"\n"
