"""YAML files of settings."""

import re
from typing import Any

import yaml

from .checks import InputError
from .files import PathLike, read_text

MOST_BYTES = 2**20


class _Loader(yaml.SafeLoader):
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        """PyYAML would let the last of two equal keys win silently."""
        keys = [key.value for key, _ in node.value]
        for index, (key, _) in enumerate(node.value):
            if key.value in keys[:index]:
                raise yaml.MarkedYAMLError(problem=f"the key '{key.value}' is given twice", problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)

    def construct_number(self, node: Any) -> Any:
        """YAML 1.1 reads 077 in base 8, and 1:30 in base 60. Nobody means either."""
        if ":" in node.value:
            return node.value
        if re.fullmatch(r"[+-]?\d[\d_]*", node.value) and node.tag.endswith("int"):
            return int(node.value.replace("_", ""))
        return yaml.SafeLoader.yaml_constructors[node.tag](self, node)


for _kind in ("int", "float"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _Loader.construct_number)


def read_settings(path: PathLike) -> dict[str, Any]:
    try:
        settings = yaml.load(read_text(path, MOST_BYTES).replace("\xa0", " "), _Loader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:  # a date such as 2024-13-01 gives a ValueError
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{place}: this is not valid YAML: {getattr(error, 'problem', error)}") from None
    if not isinstance(settings, dict | None):
        raise InputError(f"{path} must hold keys with values, such as 'dt: 0.05'")
    return settings or {}
