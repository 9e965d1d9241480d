"""Observation files with a laboratory's units and headings, as text and as workbooks."""

import datetime
import zipfile

import openpyxl
import pytest

from adjoint_dsmc.calibration.observations.measurements import read_measurements
from adjoint_dsmc.calibration.observations.moments import read_observations
from adjoint_dsmc.physics.gas import ConventionWarning
from adjoint_dsmc.support.checks import InputError

pytestmark = pytest.mark.filterwarnings("error::adjoint_dsmc.physics.gas.ConventionWarning")

MILLITORR = 101325 / 760e3
EXPECTED = [10 * MILLITORR, 0.002, 59, 1.18, 250 * MILLITORR, 0.002, 437, 8.74]
"""The pressure, the width, the heat flux and its uncertainty in each of two rows."""
HEADER = ["p (mTorr)", "gap (mm)", "lower.heat (mW/cm²)", "uncertainty (%)"]
ROWS = [[10, 2, 5.9, 2], [250, 2, 43.7, 2]]


@pytest.fixture
def text(tmp_path):
    def write(content, encoding="utf-8"):
        (tmp_path / "data.csv").write_text(content, encoding)
        return tmp_path / "data.csv"

    return write


@pytest.fixture
def workbook(tmp_path):
    def write(formats=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cell, layout in (formats or {}).items():
                sheet[cell].number_format = layout
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return write


def numbers(path):
    rows, _ = read_measurements(path)
    return [part for row in rows for part in (*row.conditions.values(), row.value, row.uncertainty)]


@pytest.mark.parametrize(
    "content",
    [
        "p (mTorr),gap (mm),lower.heat (mW/cm²),uncertainty (%)\n10,2,5.9,2\n250,2,43.7,2",
        "p_mTorr,width_mm,lower_heat_mW_cm2,uncertainty_pct\n10,2,5.9,2\n250,2,43.7,2",
        "P [MTORR];Spacing / µm;Lower heat in W/m^2;Uncertainty %\n10;2000;59;2\n250;2000;437;2",
        '"p, Torr",width mm,lower.heat mW/cm2,uncertainty (W m-2)\n0.01,2,5.9,1.18\n0.25,2,43.7,8.74',
        "p (10^-3 Torr),width,lower.heat (mW/cm²),uncertainty\n10,0.002,5.9,0.118\n250,0.002,43.7,0.874",
        "pressure,gap,lower.heat,uncertainty\n10 mTorr,2mm,5.9 mW/cm²,2 %\n0.25 Torr,0.2 cm,437 W/m²,± 8.74",
        "pressure;gap;lower.heat;uncertainty\nmTorr;mm;mW/cm²;%\n10;2;5,9;2\n250;2;43,7;2",
        "p (mTorr),gap (mm),lower.heat,uncertainty\n-,-,mW/cm²,%\n10,2,5.9,2\n250,2,43.7,2",
        "p (Torr),gap (mm),observable,value,uncertainty,unit\n10 mTorr,2,lower.heat,5.9,0.118,mW/cm2\n"
        "0.25,2,lower.heat,437,8.74,W/m2",
        "p (mTorr),gap (mm),lower.heat,uncertainty\n10,2,59,1.18\n"
        "p (Torr),gap (cm),lower.heat,uncertainty\n.25,.2,437,8.74",
        "Heat flux,May\nTemperature (°C),21\np (mTorr),gap (mm),lower.heat,uncertainty\n10,2,59,1.18\n#NOTE!\n####\n"
        "250,2,437,8.74",
    ],
)
def test_units_anywhere_give_the_si_numbers(text, content):
    assert numbers(text(content)) == pytest.approx(EXPECTED, rel=1e-12)


def test_windows_spells_units_in_its_own_code_page(text):
    content = "width (µm);lower.temperature (°C);diameter (Å);lower.heat (mW/cm²)\n50;20;4,11;1,5"
    assert numbers(text(content, "cp1252")) == [5e-5, 293.15, 4.11e-10, 15, None]


@pytest.mark.parametrize(
    ("header", "uncertainty"),
    [("uncertainty (°C)", 0.5), ("uncertainty", 0.5), ("uncertainty (°F)", 0.5 / 1.8), ("uncertainty (%)", 1.50075)],
)
def test_an_uncertainty_in_degrees_is_a_difference(text, header, uncertainty):
    (row,) = read_observations(text(f"time (µs),T_x (°C),{header}\n5,27,0.5"))
    assert row[:4] == ("T_x", 5e-6, 300.15, pytest.approx(uncertainty))


def test_a_row_at_zero_pressure_is_in_a_vacuum(text):
    rows, _ = read_measurements(text("p (mbar),lower.heat\n0,3\n1e-3,5"))
    assert [row.in_vacuum for row in rows] == [True, False]


def test_a_gas_has_one_name_however_it_is_written(text):
    rows, _ = read_measurements(text("gas,lower.heat\nAr,1\nARGON,1\nhe,1"))
    assert [row.conditions["gas"] for row in rows] == ["argon", "argon", "helium"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p,lower.heat\n1,2\n#N/A,3", "line 3: pressure is missing: cell A3 .* #N/A"),
        ("p,lower.heat\n#DIV/0!,3\n1,2", "line 2: pressure is missing: cell A2 .* #DIV/0!"),
        ("lower.heat;p\n1;2\n#WERT!;3", "line 3: lower.heat is missing: cell A3 .* #WERT!"),
        ("p,lower.heat\n#REF!,#REF!\n1,2", "cell A2 .*\n.*cell B2"),
        ("p,lower.heat\n1,2\n#####,3", "cell A3"),
        ("N,lower.heat\n1,2\n2,3", "line 2: the column 'N' stands for number_density"),
        ("n,p,lower.heat\n5,1,2", "the column 'n' stands for number_density"),
        ("p,Thot (K),lower.heat\n1,300,2", r"line 1: .*'Thot \(K\)'.*lower.temperature or upper.temperature"),
        ("p,hot plate (°C),lower.heat\n1,300,2", "'hot plate' would be ignored"),
        ("p,d_mm,lower.heat\n1,3,2", "'d_mm' would be ignored.*width"),
        ("p,width_K,lower.heat\n1,3,2", "'width_k' would be ignored"),
        ("gap,width_mm,lower.heat\n1,3,2", "two columns named 'width' .'gap' and 'width_mm'"),
        ("p,lower.heat,rel. uncertainty\n1,3,2", "'rel. uncertainty' would be ignored"),
        ("p,lower.heat (mW)\n1,2", "line 2: lower.heat is in 'mW', but must be in W m-2"),
        ("p,lower.heat (MW/CM2)\n1,2", "letter case matters"),
        ("p,lower.heat,uncertainty (%)\n1,0,2", "line 2: the uncertainty must be positive"),
        ("gas,lower.heat\nCH4,2", "line 2: there is no gas named 'CH4'"),
    ],
)
def test_what_would_be_misread_is_refused_by_its_place(text, content, cause):
    with pytest.raises(InputError, match=cause):
        read_measurements(text(content))


def test_columns_about_other_things_are_only_ignored(text):
    _, ignored = read_measurements(text("p,room (°C),sensor size (mm),run_a,lower.heat\n1,21,30,x,2"))
    assert ignored == ["room", "sensor size", "run_a"]


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("p,lower.heat\n10 mTorr,1\n20,2", "line 3: pressure has no unit and is taken to be in Pa.*line 2.*mTorr"),
        ("lower.heat,p\n1,1\n#N/A,2", "line 3: lower.heat is left out, as cell A3 .*#N/A"),
    ],
)
def test_what_may_be_a_slip_gets_a_warning(text, content, doubt):
    with pytest.warns(ConventionWarning, match=doubt):
        read_measurements(text(content))


def test_all_problems_come_at_once_and_each_only_once(text):
    content = "p (mm),Tcold,accommodation,lower.heat,uncertainty\n1,1,90,x,1\n2,1,1,2,\n3,1,1,2,1,1\n4,1,1,2,1"
    with pytest.raises(InputError, match="there are 6 problems") as refusal:
        read_measurements(text(content))
    causes = [
        "line 1: the column 'tcold'",
        "line 2: pressure is in 'mm'",
        "(also lines 3, 5)",
        "line 2: accommodation must be at most 1",
        "line 2: lower.heat must be a finite number",
        "line 3: the uncertainty is missing",
        "line 4: there are more cells",
    ]
    assert [cause for cause in causes if cause not in str(refusal.value)] == []


def test_a_workbook_reads_as_its_text_does(workbook):
    titled = [
        ["Heat flux, rig 2"],
        [],
        [None, *HEADER, "day"],
        *([None, *row, datetime.date(2024, 5, 1)] for row in ROWS),
    ]
    path = workbook(Notes=[["Pumped overnight"]], Empty=[], Run=titled)
    assert numbers(path) == pytest.approx(EXPECTED, rel=1e-12)
    assert [row.line for row in read_measurements(path)[0]] == [4, 5]


def test_a_workbooks_formats_give_units_and_hide_no_digit(workbook):
    rows = [["p", "lower.heat", "uncertainty"], [1.234, "59,5", 0.02]]
    path = workbook(Run=rows, formats={"A2": '0.0" mbar"', "C2": "0%"})
    assert numbers(path) == pytest.approx([123.4, 59.5, 1.19])


def test_one_of_several_sheets_must_be_named(workbook):
    path = workbook(May=[HEADER, ROWS[0]], June=[HEADER, *ROWS])
    with pytest.raises(InputError, match=r"sheets May, June; name one, as in .*data\.xlsx:May"):
        read_measurements(path)
    with pytest.raises(InputError, match="no sheet 'Jun'; did you mean 'June'"):
        read_measurements(f"{path}:Jun")
    assert numbers(f"{path}:June") == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("#N/A", "cell A2 holds the spreadsheet's error #N/A"),
        ("=2*5", "cell A2 has a formula that was never computed"),
        (datetime.date(2024, 1, 5), "pressure must be a finite number.*2024-01-05"),
        (True, "pressure must be a finite number"),
    ],
)
def test_a_workbooks_cell_without_a_number_is_named(workbook, cell, cause):
    with pytest.raises(InputError, match=rf"data\.xlsx, line 2: .*{cause}"):
        read_measurements(workbook(Run=[HEADER, [cell, *ROWS[0][1:]]]))


def test_a_formula_gives_its_stored_value_even_if_that_is_empty(workbook, tmp_path):
    path = workbook(Run=[["p", "lower.heat", "upper.heat"], ["=2*5", 3, '=""']])
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "computed.xlsx", "w") as computed:
        for name in source.namelist():
            content = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            content = content.replace(b"2*5</f><v>", b"2*5</f><v>10").replace(b'<c r="C2"', b'<c r="C2" t="str"')
            computed.writestr(name, content)
    assert numbers(tmp_path / "computed.xlsx") == [10, 3, None]


def test_a_damaged_workbook_is_refused(workbook):
    path = workbook(Run=[HEADER, *ROWS])
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"damaged, or is no \.xlsx workbook"):
        read_measurements(path)
