"""A result as the JSON document that is printed, stored and exported."""

from typing import Any

import msgspec
import numpy as np

from core.notices import Refusal
from core.result import FORMAT, Result


class _Versioned(msgspec.Struct):
    format: int


def result_to_json(result: Result) -> bytes:
    return msgspec.json.format(msgspec.json.encode(result, enc_hook=_plain_number), indent=2)


def result_from_json(document: bytes | str) -> Result:
    try:
        if msgspec.json.decode(document, type=_Versioned).format > FORMAT:
            raise Refusal("newer_format", "This result was written by a newer stridemap: update this one to open it.")
        return msgspec.json.decode(document, type=Result)
    except msgspec.DecodeError as error:
        raise Refusal("damaged_result", f"The stored result is damaged: {error}.") from error


def _plain_number(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(type(value))
