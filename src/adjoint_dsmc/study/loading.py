"""Where the packaged workflow lies, and how configuration files become a checked Config."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from ..support.checks import InputError
from ..support.files import PathLike, read_text
from .config import Config

MOST_BYTES = 2**20


def project_folder() -> Path:
    """Return the folder of the Snakefile: inside an installed wheel, or at the top of a checkout."""
    package = Path(__file__).parents[1]
    return package / "project" if (package / "project").is_dir() else package.parents[1]


class _Loader(yaml.SafeLoader):
    """PyYAML would let the last of two equal keys win silently."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in keys[:index]:
                raise yaml.MarkedYAMLError(problem=f"the key '{key.value}' is given twice", problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)


def read_settings(path: PathLike) -> dict[str, Any]:
    try:
        settings = yaml.load(read_text(path, MOST_BYTES).replace("\xa0", " "), _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{place}: this is not valid YAML: {getattr(error, 'problem', error)}") from None
    if not isinstance(settings, dict | None):
        raise InputError(f"{path} must hold keys with values, such as 'dt: 0.05'")
    return settings or {}


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both else value
    return result


def load_config(changes: Mapping[str, Any]) -> Config:
    """Return the defaults with some changes, or refuse with each bad key."""
    try:
        return Config.model_validate(merged(read_settings(project_folder() / "config" / "config.yaml"), changes))
    except ValidationError as failure:
        raise InputError("\n".join(dict.fromkeys(map(_explained, failure.errors())))) from None


def _explained(error: Any) -> str:
    key = ".".join(str(part) for part in error["loc"])
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    else:
        cause = "is missing" if error["type"] == "missing" else f"{error['msg'].lower()}, not {error['input']!r}"
    return f"{key}: {cause}" if key else cause
