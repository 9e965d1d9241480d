"""Where the runs behind a summary were made, and what they cost. A summary keeps this in its attribute `origins`."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..support import netcdf
from ..support.provenance import EDITED, UNKNOWN


class Origin(NamedTuple):
    """The files of one kind that come from one commit and one machine."""

    kind: str
    commit: str
    machine: str
    files: int
    cpu_seconds: float


def commit_or_version(commit: str, version: str) -> str:
    """Code that is edited, not in a checkout, or too old to store its commit is known by its version."""
    return f"{commit} (version {version})" if commit == UNKNOWN or commit.endswith(EDITED) else commit


def own_origin(attributes: Mapping[str, Any]) -> Origin:
    commit = commit_or_version(attributes.get("commit", UNKNOWN), attributes["code_version"])
    return Origin(attributes["kind"], commit, attributes.get("machine", UNKNOWN), 1, float(attributes["cpu_seconds"]))


def present_origin(kind: str, cpu_seconds: float) -> Origin:
    """Return that of a file which is about to be written."""
    return own_origin(netcdf.attributes(kind, "", {}, 0, cpu_seconds))


def origins_of(attributes: Mapping[str, Any]) -> list[Origin]:
    """Return those of a summary's runs, or else the file's own."""
    if "origins" in attributes:
        return [Origin(**entry) for entry in json.loads(attributes["origins"])]
    return [own_origin(attributes)]


def as_attribute(origins: Iterable[Origin]) -> str:
    groups: dict[tuple[str, str, str], list[Origin]] = {}
    for origin in origins:
        groups.setdefault((origin.kind, origin.commit, origin.machine), []).append(origin)
    totals = [
        Origin(*key, files=sum(own.files for own in group), cpu_seconds=sum(own.cpu_seconds for own in group))
        for key, group in groups.items()
    ]
    return json.dumps([total._asdict() for total in totals])
