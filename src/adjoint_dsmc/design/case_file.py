"""The section `design` of a case file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..flows.case_file import CaseSettings, domain_case_from, is_domain, read_case, setting_from
from ..flows.case_keys import BOUNDARIES, DESIGN, DOMAIN_RUN_KEYS, WALL_FIELDS
from ..flows.case_layout import flattened
from ..flows.domain.case import DomainCase
from ..flows.domain.files.keys import boundary_names
from ..flows.domain.files.lengths import metres_in
from ..flows.domain.files.outlines import read_outline
from ..flows.domain.files.settings import in_metres
from ..support import units
from ..support.checks import InputError, real, suggestion
from ..support.problems import Problems, naming
from ..support.settings_file import read_settings
from .aims import aim_for
from .request import FLOW_OPTIONS, Condition, DesignRequest
from .rules import ShapeRules

GOALS = ("minimise", "maximise")
BOUNDS = ("at_most", "at_least")
KEYS = (*GOALS, "boundary", "keep", "hold", "within", "around", "units", *BOUNDS, "conditions", "modes", "iterations")
_SPELLINGS = {"minimize": "minimise", "maximize": "maximise"}
_EXAMPLE = "{minimise: body.force_x, keep: [area]}"


def read_design(path: Path, changes: Mapping[str, Any], threads: int = 1) -> tuple[CaseSettings, DesignRequest]:
    """Return the case's settings too. `changes` are to its keys, or to the design's `modes` and `iterations`."""
    of_case = {key: value for key, value in changes.items() if key not in KEYS}
    problems = Problems()
    with problems.noting():
        settings = read_case(path, of_case)
    with problems.noting(), naming(path):
        section = _section(path) | {key: changes[key] for key in KEYS if key in changes}
    problems.refuse()
    with naming(path):
        if not is_domain(settings):
            raise InputError("a design needs a domain: a case with 'boundaries'")
        if "duration" in settings or settings.get("gradients") is False:
            raise InputError("a design needs gradients and chooses its durations, so leave out gradients and duration")
        case = domain_case_from(settings)
        with naming(DESIGN):
            request = DesignRequest.checked(
                _conditions(path, of_case, settings, section.get("conditions")) or [Condition(case)],
                section.get("minimise", section.get("maximise")),
                _rules(section, path.parent),
                boundary=section.get("boundary"),
                maximise="maximise" in section,
                iterations=_number(section, "iterations"),
                seed=settings.get("seed", 0),
                threads=threads,
                **{key: _bounds(section, key, case) for key in BOUNDS},
                **{key: settings.get(key) for key in ("tolerance", *FLOW_OPTIONS)},
            )
    return settings, request


def _section(path: Path) -> dict[str, Any]:
    try:
        given = read_settings(path).get(DESIGN)
    except InputError:  # which reading the case has said
        return {}
    if not isinstance(given, dict):
        raise InputError(f"it needs a section '{DESIGN}' with keys, as in {DESIGN}: {_EXAMPLE}")
    section = {_SPELLINGS.get(key, str(key)): value for key, value in given.items()}
    problems = Problems()
    for key, value in section.items():
        if key not in KEYS:
            beside = f"it stands beside '{DESIGN}', not under it" if key in DOMAIN_RUN_KEYS else ""
            problems.add(f"there is no key '{DESIGN}.{key}'; {beside or suggestion(str(key), KEYS)}")
        elif value is None:
            problems.add(f"{DESIGN}.{key} has no value")
    if sum(goal in section for goal in GOALS) != 1:
        problems.add(f"{DESIGN} must name one result under minimise or maximise, as in {_EXAMPLE}")
    problems.refuse()
    return section


def _number(section: Mapping[str, Any], key: str) -> Any:
    value = section.get(key)
    return units.number_in(units.PURE, key, value) if isinstance(value, str) else value


def _rules(section: Mapping[str, Any], folder: Path) -> ShapeRules:
    unit = metres_in(section.get("units", "m"), "units")

    def lengths(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [lengths(key, entry) for entry in value]
        return in_metres(units.number_in("m", key, value) if isinstance(value, str) else real(key, value), unit)

    keep = section.get("keep", [])
    hold = section.get("hold", [])
    if isinstance(hold, list):
        hold = [lengths("hold", entry) if isinstance(entry, list) else entry for entry in hold]
    within = section.get("within")
    around = section.get("around")
    if isinstance(around, str):
        around = read_outline(folder / Path(around.replace("\\", "/")).expanduser(), units=section.get("units"))
    elif around is not None:
        around = lengths("around", around)
    return ShapeRules.checked(
        keep=[word.strip() for word in keep.split(",")] if isinstance(keep, str) else keep,
        hold=hold,
        within=None if within is None else lengths("within", within),
        around=around,
        modes=_number(section, "modes"),
    )


def _bounds(section: Mapping[str, Any], key: str, case: DomainCase) -> Any:
    given = section.get(key)
    if not isinstance(given, dict):
        return given
    with naming(key):
        return {
            name: units.number_in(aim_for(name, case, 1).units or units.PURE, name, limit)
            if isinstance(limit, str)
            else limit
            for name, limit in given.items()
        }


def _conditions(path: Path, changes: Mapping[str, Any], settings: CaseSettings, given: Any) -> list[Condition]:
    if given is None:
        return []
    if not isinstance(given, list) or not given or not all(isinstance(each, dict) for each in given):
        raise InputError("conditions must be a list of changes to the case, as in [{pressure: 1}, {pressure: 10}]")
    names = boundary_names(settings)
    found = []
    for number, condition in enumerate(given, 1):
        with naming(f"condition {number}"):
            problems = Problems()
            of_case = {f"{BOUNDARIES}.{key}" if key in names else key: value for key, value in condition.items()}
            of_case.pop("weight", None)
            if bare := [key for key in of_case if key in WALL_FIELDS]:
                raise InputError(f"name the boundary whose {bare[0]} is meant, as in {names[0]}.{bare[0]}")
            flat = dict(flattened(of_case, problems, names))
            problems.found += [f"{key} is the same for all conditions" for key in flat if key in DOMAIN_RUN_KEYS]
            problems.refuse()
            own = {key: setting_from(key, value, path.parent) for key, value in flat.items()}
            case = domain_case_from(read_case(path, {**changes, **own}))
            found.append(Condition(case, _number(condition, "weight") if "weight" in condition else 1.0))
    return found
