"""Case files: a flow's physics and its run as YAML. Their settings become flat, with keys like "lower.velocity"."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..physics.gas import BOLTZMANN, Gas, MaxwellGas
from ..physics.gas_choice import MOLECULE_OPTIONS, gas_from, gas_name, numbers_of
from ..physics.gaussian import Gaussian
from ..physics.sparta import species_names
from ..physics.vss import checked_modes
from ..physics.walls import Wall
from ..support import units
from ..support.checks import InputError, finite_array, real
from ..support.files import PathLike
from ..support.problems import Problems, Refusals, naming
from ..support.settings_file import read_settings
from ..support.sparta_names import SpartaFiles, sparta_files
from .case import Case
from .case_keys import (
    BOUNDARIES,
    DENSITIES,
    DOMAIN_RUN_KEYS,
    RUN_KEYS,
    kind_of,
    owner_of,
    si_units_of,
    wall_keys,
)
from .case_layout import flattened
from .domain.case import DomainCase
from .domain.files.keys import (
    boundary_names,
    boundary_setting_from,
    check_boundary_setting,
    flag_from,
    full_key,
    is_boundary_key,
)
from .domain.files.settings import (
    check_boundary_changes,
    density_in,
    domain_from,
    openings_set_the_density,
    problems_of_boundaries,
    replaced_in_boundaries,
)
from .domain.request import OF_A_SLAB, DomainRequest
from .mixture_settings import MIXTURE, mixture_from, species_in, with_composition_kept
from .request import Request
from .run_options import checked_flag, checked_options
from .slab.geometry import SIDES, Slab
from .wall_settings import wall_from

CaseSettings = dict[str, Any]
REQUIRED = ("width", "lower.temperature", "upper.temperature")


def read_case(path: PathLike, changes: Mapping[str, Any] | None = None) -> CaseSettings:
    """Return the settings in SI units, or refuse with all the file's problems.

    With `changes`, return the changed settings, which must be complete. Without, a file passes if its keys and units
    do, since values may yet be added or replaced.
    """
    given = read_settings(path)
    settings: CaseSettings = {}
    problems = Problems()
    mentioned = set()
    for key, value in flattened(given, problems):
        with problems.noting():
            if key in mentioned:
                raise InputError(f"{key} is given twice")
            mentioned.add(key)
            settings[key] = setting_from(key, value, Path(path).parent)
    if isinstance(given.get("gas"), dict) and "gas" not in mentioned:
        settings["gas"] = "maxwell" if "collision_rate" in mentioned else "vss"
    if species_in(dict.fromkeys(mentioned)) and "gas" not in mentioned:
        settings["gas"] = MIXTURE
    for shared in sorted(mentioned):
        if beside := [part for part in wall_keys(shared) if part != shared and part in mentioned]:
            problems.add(f"{shared} is that of both walls, so it cannot stand beside {beside[0]}")
    if set(DENSITIES) <= mentioned:
        problems.add("give number_density or pressure, not both")
        settings.pop("pressure", None)
    in_file = settings
    if changes is not None:
        changes = {full_key(key, boundary_names(mentioned)): value for key, value in changes.items()}
    with naming(path):
        check_boundary_changes(dict.fromkeys(sorted(mentioned)) | in_file, changes or {})
    settings = changed(changed({}, in_file), changes or {})
    if changes is not None and (is_domain(dict.fromkeys(mentioned)) or BOUNDARIES not in given):
        replaced = set(replaced_in_boundaries(in_file, changes))
        problems.found += _missing(settings, (mentioned - replaced) | set(changes))
    if changes is not None or problems.found:
        for key, value in in_file.items():
            if key not in (changes or {}) and (wall_keys(key)[1:] or settings.get(key) is value):
                with problems.noting():
                    check_setting(key, value)
    with naming(path):
        problems.refuse()
    return settings


def boundaries_in(path: Path) -> list[str] | None:
    """Return the names of a case file's boundaries, of which a slab has none; or None if it cannot be read at all."""
    try:
        return boundary_names(key for key, _ in flattened(read_settings(path), Problems()))
    except InputError:
        return None


def check_setting(key: str, value: Any) -> None:
    """Refuse a value that is wrong whatever the other settings are."""
    field = key.rpartition(".")[2]
    if is_boundary_key(key):
        check_boundary_setting(key, value)
    elif key == "axisymmetric":
        checked_flag(key, value)
    elif key in ("cell_size", "memory"):
        checked_options({key: value})
    elif field == "gas":
        if not _may_hold_a_mixture(key, value):
            numbers_of(value)
    elif field == "rotational_modes":
        checked_modes(value)
    elif key == "start.temperature":
        with naming("start", "."):
            Gaussian(value)
    elif key in RUN_KEYS:
        Request.checked(Case(Slab(1, Wall(1), Wall(1)), MaxwellGas()), **{"seed": 0, key: value})
    elif key == "times":
        finite_array(key, value)
    elif kind := kind_of(key):
        kind.range.checked(key, value)
    else:
        real(key, value, above=0)


def _may_hold_a_mixture(key: str, gas: str) -> bool:
    files = sparta_files(gas)
    return key == "gas" and (gas.lower() == MIXTURE or bool(files and not files.species and _lists_several(files)))


def _lists_several(files: SpartaFiles) -> bool:
    return len(species_names(files.species_file)) > 1


def changed(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> CaseSettings:
    """Return the settings with some changes, each of which removes what it contradicts.

    A density replaces a pressure, and the other way round. A named gas replaces the numbers of the gas before it.
    `accommodation` sets that of both walls, and replaces those that were given by species. In a boundary,
    a new shape replaces the old one, and a new kind the numbers that it does not take.
    """
    changes = {full_key(key, boundary_names(settings)): value for key, value in changes.items()}
    if set(DENSITIES) <= set(changes):
        raise InputError("give number_density or pressure, not both")
    replaced = list(DENSITIES) if set(DENSITIES) & set(changes) else []
    if "gas" in changes and gas_name(changes).lower() != "maxwell":
        replaced.append("collision_rate")
    if "gas" in changes and gas_name(changes).lower() != "vss":
        replaced += MOLECULE_OPTIONS
    if "gas" in changes and gas_name(changes).lower() != MIXTURE and not species_in(changes):
        settings = {key: value for key, value in settings.items() if not owner_of(key)}
    of_both = {part: value for key, value in changes.items() if key not in wall_keys(key) for part in wall_keys(key)}
    new = of_both | {key: value for key, value in changes.items() if key in wall_keys(key) or not wall_keys(key)}
    replaced += [key for key in settings if _for_every_species(key) in new]
    replaced += replaced_in_boundaries(settings, changes)
    kept = with_composition_kept(settings, changes)
    return {key: value for key, value in kept.items() if key not in replaced} | new


def _for_every_species(key: str) -> str:
    """Return "lower.accommodation" for "lower.He.accommodation", and nothing for a key of another form."""
    if key.count(".") != 2:
        return ""
    side, _, field = key.split(".")
    return f"{side}.{field}"


def is_domain(settings: Mapping[str, Any]) -> bool:
    return any(map(is_boundary_key, settings))


def case_from(settings: Mapping[str, Any]) -> Case | DomainCase:
    return domain_case_from(settings) if is_domain(settings) else slab_case_from(settings)


def slab_case_from(settings: Mapping[str, Any]) -> Case:
    """A pressure stands for the mean density p/(kT), at the mean of the walls' temperatures."""
    if missing := [f"{key} is missing" for key in REQUIRED if key not in settings]:
        raise Refusals(missing)
    _refuse_units_without_a_real_gas(settings)
    lower, upper = (wall_from(settings, side) for side in SIDES)
    density = None
    if pressure := _pressure(settings):
        temperature = (lower.temperature + upper.temperature) / 2
        density = pressure / (BOLTZMANN * temperature)
    gas = _gas_from(settings, density)
    return Case.checked(Slab(settings["width"], lower, upper, settings.get("force", 0.0)), gas)


def domain_case_from(settings: Mapping[str, Any]) -> DomainCase:
    _refuse_units_without_a_real_gas(settings)
    domain = domain_from(settings)
    pressure = _pressure(settings)
    density = density_in(domain, pressure) if pressure or _lacks_density(settings) else None
    return DomainCase.checked(domain, _gas_from(settings, density))


def _is_maxwell(settings: Mapping[str, Any]) -> bool:
    return gas_name(settings).lower() == "maxwell"


def _lacks_density(settings: Mapping[str, Any]) -> bool:
    """That of an opening is not the gas's."""
    of_gas = [key for key in settings if not is_boundary_key(key)]
    return not _is_maxwell(settings) and not any(key.rpartition(".")[2] in DENSITIES for key in of_gas)


def _refuse_units_without_a_real_gas(settings: Mapping[str, Any]) -> None:
    if not _is_maxwell(settings):
        return
    for key, value in settings.items():
        written = units.as_written(value) if is_boundary_key(key) or not isinstance(value, list) else ""
        if written and si_units_of(key) != units.DEGREES:
            raise InputError(
                f"{key} is '{written[:60]}', but Maxwell molecules have no units; also choose a real gas, such as argon"
            )


def _pressure(settings: Mapping[str, Any]) -> float | None:
    if "pressure" not in settings:
        return None
    if _is_maxwell(settings):
        raise InputError("pressure belongs to a real gas; also choose one, such as argon or vss")
    return real("pressure", settings["pressure"], above=0)


def _gas_from(settings: Mapping[str, Any], density: float | None) -> Gas:
    """`density` is one that follows from other settings."""
    options = dict(settings) if density is None else {**settings, "number_density": density}
    is_mixture = any(map(owner_of, settings)) or gas_name(settings).lower() == MIXTURE
    if is_mixture and not species_in(settings):
        raise InputError("a mixture needs species, each with a fraction or a number_density")
    return mixture_from(options) if is_mixture else gas_from(options)


def request_from(settings: Mapping[str, Any], threads: int) -> Request | DomainRequest:
    if not is_domain(settings):
        return slab_request_from(settings, threads)
    options = {key: settings[key] for key in (*DOMAIN_RUN_KEYS, *OF_A_SLAB) if key in settings}
    return DomainRequest.checked(domain_case_from(settings), threads=threads, **{"seed": 0} | options)


def slab_request_from(settings: Mapping[str, Any], threads: int) -> Request:
    options = {key: settings[key] for key in (*RUN_KEYS, "t_final", "times") if key in settings}
    with naming("start", "."):
        start = Gaussian(settings["start.temperature"]) if "start.temperature" in settings else None
    return Request.checked(slab_case_from(settings), start=start, threads=threads, **{"seed": 0} | options)


def setting_from(key: str, value: Any, folder: Path) -> Any:
    """YAML leaves 1e22 a string, as it does a number with a unit. What is neither is left for its own check."""
    if value is None:
        raise InputError(f"{key} has no value")
    if is_boundary_key(key):
        return boundary_setting_from(key, value, folder)
    if key == "axisymmetric":
        return flag_from(value)
    if key == "memory" and (size := re.fullmatch(r"\s*(\d+\.?\d*)\s*([MG])B\s*", str(value))):
        return round(float(size[1]) * {"M": 1e6, "G": 1e9}[size[2]])
    if key.rpartition(".")[2] == "gas":
        if not isinstance(value, str):
            raise InputError(f"{key} must be a name such as argon, or SPARTA's files, not {value!r}")
        files = sparta_files(value)
        return str(files.beside(folder)) if files else value
    if isinstance(value, list):
        return [setting_from(key, entry, folder) for entry in value]
    return units.number_in(si_units_of(key), key, value) if isinstance(value, str) and key != "gradients" else value


def _missing(settings: CaseSettings, mentioned: set[str]) -> list[str]:
    """A key that is `mentioned` is not missing, even if its value could not be read."""
    gas = gas_name(settings).lower()
    given = dict.fromkeys(sorted(mentioned)) | settings
    needed = [*(() if is_domain(given) else REQUIRED), *(("mass", "diameter", "omega") if gas == "vss" else ())]
    missing = [f"{key} is missing" for key in needed if key not in mentioned]
    missing += problems_of_boundaries(given)
    if _lacks_density(given) and not openings_set_the_density(given):
        instead = ", unless every opening has its own" if is_domain(given) else ""
        missing.append(f"the gas {settings['gas']} needs a number_density or a pressure{instead}")
    return missing
