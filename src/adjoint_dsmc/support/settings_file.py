"""YAML files of settings."""

from typing import Any

import yaml

from .checks import InputError
from .files import PathLike, read_text

MOST_BYTES = 2**20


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
