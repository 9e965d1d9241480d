"""Numbers with units, as a laboratory writes them. pint is loaded only for a unit that is not our own."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, Self

from .checks import InputError

PURE = "1"
DEGREES = "degree"
AVOGADRO = 6.02214076e23
_KINDS = {
    "s": "time, such as µs",
    "s-1": "rate, such as 1/ms",
    "K": "temperature, such as °C",
    "m": "length, such as mm",
    "kg": "mass, such as amu",
    "m-3": "number density, such as cm^-3",
    "m s-1": "speed, such as km/h",
    "m s-2": "acceleration, such as N/kg",
    "Pa": "pressure, such as mbar",
    "W m-2": "heat flux, such as mW/cm²",
    DEGREES: "angle, such as rad",
}
_OUR_OWN = {
    "s": ("s", "sec", "second", "seconds"),
    "K": ("k", "kelvin", "°k"),
    "m4 s-4": ("m4/s4", "m4s-4", "m/s4"),  # the last is (m/s)^4 without its brackets
    "m": ("m", "metre", "meter", "metres", "meters"),
    "kg": ("kg",),
    "m-3": ("m-3", "1/m3", "/m3", "m3", "#/m3"),  # a heading's own slash takes that of "n/m³"
    "m s-1": ("m/s", "ms-1"),
    "m s-2": ("m/s2", "ms-2", "n/kg"),
    "Pa": ("pa", "pascal", "n/m2", "nm-2"),
    "W m-2": ("w/m2", "wm-2"),
    "kg m-1 s-1": ("kg/ms", "kg/m/s", "kgm-1s-1"),
    DEGREES: ("°", "deg", "degree", "degrees"),
}
_NO_UNIT = ("", "1", "-", "–", "—", "none", "dimensionless", "au", "1/μ", "1/mu")
_SHARES = {"%": 1e-2, "percent": 1e-2, "pct": 1e-2, "%rel": 1e-2, "rel%": 1e-2, "‰": 1e-3, "ppm": 1e-6}
_IN_ANY_CASE = {
    "K": dict.fromkeys(("c", "°c", "oc", "degc", "degreec", "degreesc", "celsius", "degreescelsius"), "degC")
    | dict.fromkeys(("f", "°f", "degf", "fahrenheit"), "degF"),
    "m": {"a": "angstrom", "å": "angstrom", "ångström": "angstrom", "mil": "thou", "mils": "thou"},
    "Pa": {"micron": "umHg", "microns": "umHg", "mb": "mbar", "mmhg": "mmHg", "hpa": "hPa", "kpa": "kPa"},
}
"""Spellings that pint lacks, or reads as another kind of quantity. The kind that is wanted leaves no doubt."""
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[ed][+-]?\d+)?)(?: ?[×x·*] ?10\^([+-]?\d+))? ?(.*)", re.I | re.S)
_SCALE = re.compile(r"(?:10\^|1e)([+-]?\d{1,2})(?!\d) ?(.+)", re.I)


class Written(float):
    """A number in SI units that remembers how it was written, with its unit."""

    text: str

    @classmethod
    def of(cls, value: float, text: str) -> Self:
        number = cls(value)
        number.text = text
        return number


def as_written(value: Any) -> str:
    """Return the text of a number that had a unit, or of all those in a list."""
    if isinstance(value, list | tuple):
        return ", ".join(filter(None, map(as_written, value)))
    return value.text if isinstance(value, Written) else ""


def split(text: str) -> tuple[str, str] | None:
    """Return the number with which a text begins, and the unit after it. Return None if it is no such text."""
    if not (found := _NUMBER.fullmatch(_plain(text))):
        return None
    number, power, unit = found.groups()
    if unit and not (names_unit(unit) and re.match(r"[^\W\d_]|[%‰°#(\[/]|1/", unit)):
        return None
    return (f"{number}e{power}" if power else number), unit


def number_in(si: str, what: str, text: str, *, difference: bool = False) -> float:
    """Read a setting or a flag. A bare number is in SI units already."""
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        number, unit = split(text) or ("", "")
    try:
        value = float(number)
    except ValueError:
        hint = "write it with a decimal point and no commas" if "," in text else "it may be followed by a unit"
        given = "" if what == f"'{text}'" else f", not {text[:40]!r}"
        raise InputError(f"{what} must be a finite number{given}; {hint}") from None
    value = converted(value, unit, si, what, difference=difference)
    return Written.of(value, text.strip()) if unit and si != PURE else value


def names_unit(unit: str) -> bool:
    """Tell a unit from the marks that stand where there is none."""
    return _squeezed(unit) not in _NO_UNIT


def is_ours(unit: str, si: str) -> bool:
    """Tell whether numbers in this unit need no conversion."""
    return not names_unit(unit) or _squeezed(unit) in _OUR_OWN.get(si, ())


def share(unit: str) -> float | None:
    """Return 0.01 for a percent, and None for a unit that is no share."""
    return _SHARES.get(_squeezed(unit))


def measures(unit: str, si: str) -> bool:
    """Tell whether a text is a unit of the same kind as ours."""
    try:
        converted(1, unit, si, "")
    except InputError:
        return False
    return names_unit(unit)


def converted(value: float, unit: str, si: str, what: str, *, difference: bool = False) -> float:
    """Return the value in our unit. A difference of 1 °C is 1 K."""
    if is_ours(unit, si):
        return value
    shown = _unbracketed(unit.strip())[:40]
    if si == PURE:
        if not (factor := share(unit)):
            raise InputError(f"{what} is in '{shown}', but must be a pure number or a percentage")
        zero = 0.0
    elif conversion := _conversion(unit, si):
        factor, zero = conversion
    else:
        wanted = f"in {si} or another unit of {_KINDS.get(si, 'that kind')}"
        if share(unit) or any(_parsed(reading) is not None for _, reading in _readings(unit, si)):
            raise InputError(f"{what} is in '{shown}', but must be {wanted}")
        capitals = " (letter case matters: m is milli, and M is mega)" if shown.startswith("M") else ""
        raise InputError(f"{what} is in '{shown}', which is no known unit{capitals}; it must be {wanted}")
    # Without the last bit's round-off, 4.11 Å is the very number 4.11e-10, and gives the same run.
    result = float(f"{value * factor + (0 if difference else zero):.15g}")
    if not math.isfinite(result):
        raise InputError(f"{what} must be a finite number in {si}, not {value:g} {shown}")
    return result


@functools.lru_cache(maxsize=1024)
def _conversion(unit: str, si: str) -> tuple[float, float] | None:
    """Return the size of a unit in ours, and where its zero lies."""
    import pint

    quantity = _registry().Quantity
    ours = _parsed(si)
    for scale, reading in _readings(unit, si):
        if (theirs := _parsed(reading)) is None:
            continue
        for amount, molecules in (("", 1), ("mol", 1 / AVOGADRO), ("1/mol", AVOGADRO))[: 3 if "mol" in reading else 1]:
            try:
                zero = quantity(0.0, theirs)
                size = (quantity(1.0, theirs) - zero) * quantity(molecules, amount)
                return scale * size.m_as(ours), 0.0 if amount else zero.m_as(ours)
            except (pint.PintError, OverflowError):
                continue
    return None


def _readings(unit: str, si: str) -> Iterator[tuple[float, str]]:
    """Yield a factor and a unit for each thing that a text may mean, the most literal first."""
    text = _unbracketed(_plain(unit))
    scale = 1.0
    if found := _SCALE.fullmatch(text):
        scale = float(f"1e{found[1]}")
        text = found[2]
    if known := _IN_ANY_CASE.get(si, {}).get(_squeezed(text)):
        yield scale, known
    text = re.sub(r"(?:^|[ _])per[ _]", "/", text)
    text = re.sub(r"^(?:#|1|atoms|molecules|particles)? ?/", "1/", text)
    yield scale, text
    yield scale, text.replace("_", "/")  # a heading such as heat_mW_cm2
    if si == "m-3":
        yield scale, f"1/{text}"
    if not re.match(r"M(?:PA|W|K)", text):  # in capitals, milli and mega look alike
        yield scale, text.lower()


@functools.lru_cache(maxsize=1024)
def _parsed(text: str) -> Any:
    """Return pint's unit, or None. A power may be written as in m2, m-3 or m^-3, and a product with a space or dot."""
    text = re.sub(r"(?<=[^\W\d_]|\))(?<!\wH)(?:\^|\*\*)?([+-]?\d)(?![\d^])", r"^\1", text.replace("Torr", "torr"))
    text = re.sub(r"[·⋅.]", " ", text)
    if len(text) > 60 or not re.fullmatch(r"(?:1/)?(?:[^\W\d]|H2O|\^[+-]?\d(?!\W*\^)|[°/*() ])+", text):
        return None
    try:
        return _registry().parse_units(text)
    except Exception:  # pint's parser has no one error for a malformed text
        return None


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _plain(text: str) -> str:
    """Write powers with ^, and use one of each set of characters that look alike."""
    text = _SUPERSCRIPTS.sub(lambda power: f"^{power[0]}", re.sub("[º˚]", "°", text))
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def _unbracketed(text: str) -> str:
    found = re.fullmatch(r"\(((?:[^()]|\([^()]*\))*)\)|\[(.*)\]", text)
    return (found[1] or found[2] or "").strip() if found else text


def _squeezed(unit: str) -> str:
    return re.sub(r"[\s()\[\]^*·._]", "", _plain(unit).lower())
