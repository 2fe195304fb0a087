"""Turns keyword arguments into flags. What a setting is called and holds comes from the command's own schema."""

import datetime
import functools
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ._command import InputError, find_command, run

Schema = dict[str, Any]

#: A longer value travels in a file, as Windows allows a command 32,767 characters in all.
LONGEST_FLAG = 4000


def _snake_case(key: str) -> str:
    return re.sub(r"[A-Z]", lambda letter: f"_{letter[0].lower()}", key)


@functools.cache
def _schemas(command: tuple[str, ...]) -> dict[str, Schema]:
    """The keys that have a flag. Those of other programs, which only a config file takes, have underscores."""
    properties = json.loads(run(["schema"]))["properties"]
    return {_snake_case(key): schema for key, schema in properties.items() if key.isalnum()}


def settings() -> pd.DataFrame:
    """Every setting of the installed command, with its description."""
    descriptions = {name: schema.get("description", "") for name, schema in _schemas(find_command()).items()}
    return pd.DataFrame({"description": descriptions}).rename_axis("setting")


def _alternatives(schemas: list[Any]) -> list[Schema]:
    found = [schema for schema in schemas if isinstance(schema, dict)]
    return found + [inner for schema in found for inner in _alternatives(schema.get("anyOf", []))]


def _is_nan(value: Any) -> bool:
    return value is np.ma.masked or (isinstance(value, (float, np.floating)) and bool(np.isnan(value)))


def _is_table(value: Any) -> bool:
    return isinstance(value, pd.DataFrame) and not hasattr(value, "__geo_interface__")


def _as_file(table: pd.DataFrame, path: Path) -> str:
    table.to_csv(path, index=False)
    return str(path)


def _plain(value: Any, schemas: list[Any]) -> Any:
    """The value as JSON can hold it. Keys that the schemas name get their spelling, and the user's own stay."""
    value = getattr(value, "__geo_interface__", value)
    if isinstance(value, Mapping):
        choices = _alternatives(schemas)
        known = [entry for schema in choices for entry in schema.get("properties", {}).items()]
        spelling = {_snake_case(key): key for key, _ in known}
        others = [schema.get("additionalProperties") for schema in choices]
        items = [(spelling.get(key, str(key)), item) for key, item in value.items() if item is not None]
        return {key: _plain(item, [inner for name, inner in known if name == key] or others) for key, item in items}
    if isinstance(value, (list, tuple, range, np.ndarray, pd.Series, pd.Index)):
        inner = [schema.get("items") for schema in _alternatives(schemas)]
        return [None if _is_nan(item) else _plain(item, inner) for item in value]
    if isinstance(value, np.datetime64):
        return pd.Timestamp(value).isoformat()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic) else value


def _flag(name: str, value: Any, schema: Schema | None, scratch: Path) -> list[str]:
    flag = name.replace("_", "-")
    if _is_table(value):
        return [f"--{flag}", _as_file(value, scratch / f"{name}.csv")]
    if isinstance(value, (list, tuple)):
        paths = (scratch / f"{name}-{place + 1}.csv" for place in range(len(value)))
        value = [_as_file(item, path) if _is_table(item) else item for item, path in zip(value, paths, strict=True)]
    value = _plain(value, [schema])
    if name == "report":
        return [] if value else ["--no-report"]
    if isinstance(value, bool):
        return [f"--{flag}"] if value else [f"--no-{flag}"] if schema else []
    if isinstance(value, list) and not schema:
        return [f"--{flag}", ",".join(map(str, value))]
    try:
        text = value if isinstance(value, str) else json.dumps(value, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} cannot be passed to neyman: {error}.") from None
    if len(text) > LONGEST_FLAG and not isinstance(value, str):
        (scratch / f"{name}.json").write_text(text, encoding="utf-8")
        text = str(scratch / f"{name}.json")
    return [f"--{flag}", text]


def flags(options: Mapping[str, Any], scratch: Path) -> list[str]:
    """A name that the schema lacks, such as `memory`, is left for the command to take or refuse."""
    schemas = _schemas(find_command())
    given = [(name, value) for name, value in options.items() if value is not None]
    return [word for name, value in given for word in _flag(name, value, schemas.get(name), scratch)]
