"""Numbers with units, against the units' definitions; and numbers that are probably in the wrong ones."""

import subprocess
import sys

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adjoint_dsmc as ad
from adjoint_dsmc.physics.gas import ConventionWarning
from adjoint_dsmc.support.checks import InputError
from adjoint_dsmc.support.units import number_in

DALTON = 1.660539067e-27
ARGON = ad.VSSGas.named("argon", number_density=1e21)


@pytest.mark.parametrize(
    ("si", "value", "texts"),
    [
        ("Pa", 101325 / 760, ["1 Torr", "1000 mTorr", "1e3mtorr", "1000 MTORR"]),
        ("Pa", 100, ["1 mbar", "1 hPa", "1 MBAR", "0.1 kPa", "1e5 mPa", "1000 dyn/cm2", "100", "100 pa"]),
        ("m", 2.54e-5, ["25.4 µm", "25.4 μm", "25.4um", "0.0254 mm", "1 mil", "2.54e5 Å", "2.54e5 A"]),
        ("K", 233.15, ["-40 °C", "−40℃", "-40 C", "-40 deg C", "-40 ºC", "-40 °F", "233150 mK"]),
        ("kg", 39.95 * DALTON, ["39.95 amu", "39.95 u", "39.95 g/mol", "0.03995 kg/mol"]),
        ("m-3", 3e20, ["3e14 cm-3", "3e14/cm³", "3e14 cm⁻³", "3×10²⁰ m⁻³", "3e14 molecules/cc", "3e14 1/cm^3"]),
        ("W m-2", 10, ["1 mW/cm²", "1 mW cm-2", "1 mW·cm^-2", "0.01 kW/m**2"]),
        ("m4 s-4", 1e12, ["1 (km/s)^4", "1 km⁴/s⁴"]),
        ("1", 0.9, ["90 %", "90%", "0.9"]),
    ],
)
def test_each_spelling_gives_the_si_value(si, value, texts):
    assert [number_in(si, "it", text) for text in texts] == pytest.approx([value] * len(texts), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("si", "text", "cause"),
    [
        ("m", "1 mbar", "it is in 'mbar', but must be in m"),
        ("m", "5 %", "must be in m"),
        ("Pa", "1 psig", "no known unit"),
        ("1", "3 deg", "pure number"),
        ("m", "1,5 mm", "decimal point"),
        ("m", "1 000 mm", "finite number"),
        ("m", "1e308 km", "finite number"),
    ],
)
def test_a_wrong_unit_is_refused(si, text, cause):
    with pytest.raises(InputError, match=cause):
        number_in(si, "it", text)


PIECES = st.sampled_from([*"/*^()[]-.2391 °%²_", "m", "K", "C", "degC", "mol", "dB", "Pa", "per", "10^", "nan", "inf"])


@settings(max_examples=500)
@given(st.sampled_from(["m", "K", "m-3", "kg", "1"]), st.lists(PIECES | st.text(max_size=2), max_size=6))
def test_any_unit_gives_a_number_or_a_clear_error(si, pieces):
    try:
        assert isinstance(number_in(si, "it", f"2 {''.join(pieces)}"), float)
    except InputError as error:
        assert str(error).startswith("it ")


def test_si_input_loads_neither_pint_nor_openpyxl():
    code = (
        "import sys, adjoint_dsmc.cli, adjoint_dsmc.support.spreadsheet as s; "
        "s.units.number_in('m', 'it', '2 m'); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pint", "openpyxl"} & set(loaded)


def test_a_pint_quantity_does_not_lose_its_unit_silently():
    with pytest.raises(ValueError, match="unit would be lost"):
        ad.Gaussian(pint.Quantity([20.0, 30.0, 40.0], "degC"))


def test_a_gas_is_named_by_its_symbol():
    for symbol, name in {"He": "helium", "ne": "neon", "AR": "argon", "Kr": "krypton", "Xe": "xenon"}.items():
        assert ad.VSSGas.named(symbol, number_density=1e21) == ad.VSSGas.named(name, number_density=1e21)


@pytest.mark.parametrize(
    ("slip", "doubt"),
    [
        ({"mass": 39.95}, "39.95 amu"),
        ({"mass": 0.03995}, "kg/mol"),
        ({"mass": 6.63e-23}, "in g,"),
        ({"mass": 39.95, "diameter": 4.11}, "amu"),
        ({"diameter": 4.11}, "4.11 Å"),
        ({"diameter": 0.411}, "nm"),
        ({"alpha": 273.15, "reference_temperature": 1.4}, "swapped"),
    ],
)
def test_a_likely_slip_in_a_gas_is_named(slip, doubt):
    with pytest.warns(ConventionWarning, match=doubt):
        ARGON.with_parameters(**slip)


def test_reduced_units_raise_no_doubt():
    assert ad.VSSGas(mass=1.380649e-23, diameter=1, omega=0.5, number_density=1).doubts() == []
