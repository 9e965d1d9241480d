"""What a sweep needs to know of a domain before it runs."""

from collections.abc import Sequence

from ....flows.domain.case import DomainCase
from ....flows.domain.results import driven_results, results_of, shown_results
from .records import DomainNames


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
