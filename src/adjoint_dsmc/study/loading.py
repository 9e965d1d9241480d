"""How configuration files become checked settings."""

import contextlib
import functools
import importlib
import math
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import ValidationError

from ..support.checks import InputError
from ..support.settings_file import read_settings
from ..support.shipped import project_folder
from .config import Study


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both else value
    return result


def defaults() -> dict[str, Any]:
    return read_settings(project_folder() / "config" / "config.yaml")


@functools.cache
def plans() -> dict[str, ModuleType]:
    """Return each stage's plan. They are in the order of their sections in the defaults."""
    folders = [path.parent.name for path in Path(__file__).parent.glob("stages/*/plan.py")]
    stages = dict.fromkeys([*(key for key in defaults() if key in folders), *sorted(folders)])
    return {stage: importlib.import_module(f".stages.{stage}.plan", __package__) for stage in stages}


def _config_types(plan: ModuleType) -> list[type[Study]]:
    """Return the subclasses of `Study` that a plan defines, whatever their names."""
    classes = [value for value in vars(plan).values() if isinstance(value, type)]
    return [found for found in classes if issubclass(found, Study) and found.__module__ == plan.__name__]


@functools.cache
def config_type() -> type[Study]:
    bases = [found for plan in plans().values() for found in _config_types(plan)]
    return type("Config", tuple(reversed(bases)), {"__module__": __name__})


def load_config(changes: Mapping[str, Any]) -> Study:
    """Return the defaults with some changes, or refuse with each bad key."""
    try:
        return config_type().model_validate(merged(defaults(), changes))
    except ValidationError as failure:
        raise InputError("\n".join(dict.fromkeys(map(_explained, failure.errors())))) from None


def check_jobs(config: Study, memory: float = math.inf) -> None:
    """Refuse a configuration whose jobs cannot run, or need more than this much memory."""
    for stage in filter(config.is_enabled, plans()):
        for job in plans()[stage].largest_jobs(config):
            job.check(config, stage, memory)


def _explained(error: Any) -> str:
    key = ".".join(str(part) for part in error["loc"])
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    else:
        cause = "is missing" if error["type"] == "missing" else f"{error['msg'].lower()}, not {error['input']!r}"
    return f"{key}: {cause}" if key else cause


@contextlib.contextmanager
def refusing() -> Iterator[None]:
    """Stop Snakemake with a message alone. For an exception it would show a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"Error in the configuration or the target:\n{error}")
    except ValidationError as failure:
        sys.exit("\n".join(["Error in the target:", *map(_explained, failure.errors())]))
