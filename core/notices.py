"""What the user is told when something is wrong."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A warning or a piece of advice: a stable code for programs and a plain sentence for people."""

    code: str
    message: str


class Refusal(Exception):
    """The request cannot be met. The message names the cause and is shown as it is, without a traceback."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message
