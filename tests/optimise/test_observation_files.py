import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adjoint_dsmc.calibration.observations.file import MOST_BYTES, MOST_OBSERVATIONS
from adjoint_dsmc.calibration.observations.moments import read_observations
from adjoint_dsmc.support.checks import InputError
from adjoint_dsmc.support.names import MOMENTS

CLEAN = "observable,time,value,uncertainty\nT_x,0.5,0.625,0.01\nm4_z,2,2.411,0.02\n"
EXPECTED = [("T_x", 0.5, 0.625, 0.01), ("m4_z", 2, 2.411, 0.02)]
HEADER = "observable,time,value\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("observations") / "data.csv"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [row[:4] for row in read_observations(path)]

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"Température, série 2\n\n{CLEAN}".encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " ,\u00a0"),
        CLEAN.upper(),
        CLEAN.replace("\n", ",,\n,,,,\n\n"),
        "The value of each observable in time,,,\n# a comment\n" + CLEAN + "# another",
        "# " + CLEAN,
        'observable,time,value,uncertainty\n"T_x","0,5","0,625","0,01"\n"m4_z",2,"2,411","0,02"',
        ',note,Value,uncertainty,time,observable\n0,"two\nlines",6.25E-01,1e-2,.5,Tx\n1,,+2.411,0.02,2.0,M4_Z',
        CLEAN.replace("\n", "\n-,s,,\n", 1),
        CLEAN.replace("time", "Time (s)"),
        "time,T_x,T_y\n" + CLEAN,
        "time,T_x,m4_z,uncertainty\n0.5,0.625,,0.01\n1,,,\n2,NaN,2.411,0.02",
        "Time;Tx;uncertainty of Tx;m4_z;m4_z_uncertainty\ns;K;K;m⁴/s⁴;(m/s)^4\n0,5;0,625;0,01\n2;;;2,411;0,02",
        "time [s]  T_x [K]  m4_z  uncertainty\n0.5  0.625  -  0.01\n2  -  2.411  0.02",
        CLEAN.replace("m4_z", "\ufeffobservable,time,value,uncertainty\nm4_z"),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_result(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        ("# a note\nwhat,when,how much\n1,1,1", "no header .* line 2 has 'what,when,how much'"),
        ("t,T_x,T_y\n1,1,1", "line 1: the header has no column 'time'"),
        ("observable,time (mm),value (K)\nT_x,1,1", "line 2: the time is in 'mm', but must be in s"),
        (HEADER + ",s,eV\nT_x,1,1", "line 3: T_x is in 'eV', but must be in K"),
        (HEADER + ",s,K\nm4_x,1,1", "line 3: m4_x is in 'K', but must be in m4 s-4"),
        ("observable,time,value,unit\nT_x,1,27,°X", "line 2: T_x is in '°X', which is no known unit"),
        ("time,T_x,uncertainty\ns,K,s\n1,300,2", "line 3: the uncertainty of T_x is in 's'"),
        ("time,T_x\ns,K\n1,300\ntime,T_x\nµm,K\n1,300", "line 6: the time is in 'µm'"),
        ("time,T_x,T_w\n1,1,1", "line 1: 't_w' would be ignored"),
        ("time,T_x,dT_x\n1,1,1", "line 1: 'dt_x' would be ignored.*'T_x uncertainty'"),
        ("time,T_x,T_y uncertainty\n1,1,1", "line 1: .* none named 'T_y'"),
        ("time,T_x,uncertainty,T_y,uncertainty\n1,1,1,1,1", "line 1: .*name each for its observable"),
        ("time T_x T_y\n1     2", "line 2: .* unclear which cell is empty"),
        ("time,T_x\n,1", "line 2: the time is missing"),
        (HEADER, "no observations"),
        ("observable,t,value\nT_x,1,1", "line 1: the header has no column 'time'"),
        ("observable,time,value,value\nT_x,1,1,2", "line 1: there are two columns"),
        ("observable,time,value,sigma\nT_x,1,1,2", "line 1: .*'sigma'.* 'uncertainty'"),
        (HEADER + "\nT_w,1,1", "line 3: there is no observable 'T_w'"),
        (HEADER + "T_x,1,0,7", "line 2: there are more cells .* semicolons"),
        (HEADER + "T_x,1,", "line 2: the value is missing"),
        (HEADER + "T_x,1,nan", "line 2: the value must be a finite number"),
        (HEADER + "T_x,1,1e999", "line 2: the value must be a finite number"),
        (HEADER + "T_x,1,1 300", "line 2: .* without grouped digits"),
        (HEADER + "T_x,-1,1", "line 2: the time must not be negative"),
        (HEADER + "T_x,1,-1", "line 2: .* must be positive"),
        (HEADER + 'T_x,1,"1,234"', "line 2: the value 1,234 is ambiguous"),
        (HEADER + 'T_x,1,"1\nT_y,1,1\nT_z,1,1', "line 2: a quotation mark is not closed"),
        ("observable;time;value\nT_x;0,5;1.234", "line 2: the value 1.234 is ambiguous"),
        (CLEAN + "T_y,1,1", "line 4: the uncertainty is missing"),
        (CLEAN + "T_y,1,1,0", "line 4: the uncertainty must be positive"),
        (b"PK\x03\x04", "save it as CSV"),
        pytest.param(HEADER + "T_x,1,1\n" * (MOST_OBSERVATIONS + 1), "limit of 2000", id="rows"),
        pytest.param(HEADER + " " * MOST_BYTES, "larger than the limit", id="bytes"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_line_and_cause(read, content, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        read(content)


def test_semicolons_imply_a_decimal_comma(read):
    assert read("observable;time;value\nm4_x;2;1,569") == [("m4_x", 2, 1.569, None)]


POSITIVE = st.floats(1e-30, 1e30)
TABLES = st.lists(
    st.tuples(st.sampled_from(MOMENTS), st.just(0.0) | POSITIVE, POSITIVE, POSITIVE), min_size=1, max_size=6
)


@st.composite
def spelt_tables(draw):
    """Return some observations, and a file that holds them in one of the accepted spellings."""

    def one_of(*choices):
        return draw(st.sampled_from(choices))

    rows, weighted = draw(TABLES), draw(st.booleans())
    delimiter, mark = one_of((",", "."), *((delimiter, mark) for delimiter in ";\t| " for mark in ".,"))
    style, case, quote = one_of("{!r}", "{:.17e}", "{:+.17E}"), one_of(str, str.upper, str.lower), one_of("", '"')

    def number(value):
        return style.format(value).replace(".", mark)

    if draw(st.booleans()):
        cells = [
            {"observable": case(name), "time": number(time), "value": number(value)} for name, time, value, _ in rows
        ]
    else:
        cells = [{"time": number(time), name: number(value)} for name, time, value, _ in rows]
    if weighted:
        cells = [own | {"uncertainty": number(row[3])} for own, row in zip(cells, rows, strict=True)]
    columns, empty = draw(st.permutations(sorted(set().union(*cells)))), "-" if delimiter == " " else one_of("", "NaN")
    table = [list(map(case, columns)), *([own.get(column, empty) for column in columns] for own in cells)]
    if draw(st.booleans()):
        table.insert(1, [{"time": "s", "T_x": "K", "m4_y": "m^4/s^4"}.get(column, "-") for column in columns])
    separator = delimiter + one_of("", " ")
    lines = [one_of("", "Série 2"), *(separator.join(f"{quote}{cell}{quote}" for cell in row) for row in table)]
    lines.insert(draw(st.integers(0, len(lines))), one_of("", "# a note"))
    text = one_of("\n", "\r\n", "\r").join(lines)
    expected = [(*row[:3], row[3] if weighted else None) for row in rows]
    return expected, text.encode(one_of("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"))


@settings(max_examples=300)
@given(spelt_tables())
def test_a_table_in_any_accepted_spelling_reads_back_the_same(read, table):
    expected, content = table
    assert read(content) == expected


PIECES = st.sampled_from([*',;\t\n\r"| .-#/([01e\0', "time", "T_x", "value", "observable", "uncertainty", "(s)", "K"])
BEGINNINGS = st.sampled_from(["", HEADER, "time,T_x,m4_y\n", "time T_x\n", "time;T_x;uncertainty\n", CLEAN])


@settings(max_examples=1000)
@given(BEGINNINGS, st.lists(PIECES | st.text(max_size=3), max_size=25).map("".join).map(str.encode) | st.binary())
def test_any_other_content_is_read_or_refused_cleanly(read, beginning, rest):
    try:
        rows = read(beginning.encode() + rest)
    except InputError as error:
        assert "data.csv" in str(error)
    else:
        assert rows
        assert all(name in MOMENTS and time >= 0 and value > 0 for name, time, value, _ in rows)
