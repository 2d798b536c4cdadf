"""Reading a data folder's settings while another process may own it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import msgspec

from appliance.store._database import DATABASE_NAME
from appliance.store._settings import Settings
from core.notices import Refusal


def peek_settings(data_dir: Path) -> Settings | None:
    """Return None if no unit has used this folder yet. Nothing is locked for long, migrated or created."""
    path = (data_dir / DATABASE_NAME).absolute()
    try:
        if not path.is_file():
            return None
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            rows = database.execute("SELECT name, value FROM settings").fetchall()
        return msgspec.convert({name: msgspec.json.decode(value) for name, value in rows}, Settings)
    except (OSError, sqlite3.Error, msgspec.MsgspecError) as error:
        raise Refusal("bad_data_folder", f"The settings in {data_dir} cannot be read: {error}.") from error
