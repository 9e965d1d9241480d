"""What a sweep needs to know of a domain before it runs."""

from collections.abc import Sequence
from pathlib import Path

from ....flows.case_layout import flattened
from ....flows.domain.case import DomainCase
from ....flows.domain.files.keys import boundary_names
from ....flows.domain.results import driven_results, results_of, shown_results
from ....support.checks import InputError
from ....support.problems import Problems
from ....support.settings_file import read_settings
from .records import DomainNames


def boundaries_in(path: Path) -> list[str] | None:
    """Return the names of a case file's boundaries, of which a slab has none; or None if it cannot be read at all."""
    try:
        return boundary_names(key for key, _ in flattened(read_settings(path), Problems()))
    except InputError:
        return None


def names_of(case: DomainCase) -> DomainNames:
    walls = [case.names[number] for number in case.walls]
    return DomainNames(list(results_of(case)), shown_results(case), driven_results(case), walls)


def united(of_points: Sequence[DomainNames]) -> DomainNames:
    """Points may differ in them: one whose stream is at rest has no drag coefficient."""
    results = list(dict.fromkeys(name for names in of_points for name in names.results))
    shown = {name for names in of_points for name in names.shown}
    driven = {name for names in of_points for name in names.driven}
    return DomainNames(
        results=results,
        shown=[name for name in results if name in shown],
        driven=[name for name in results if name in driven],
        walls=list(dict.fromkeys(name for names in of_points for name in names.walls)),
    )
