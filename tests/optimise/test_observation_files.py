import pytest
from hypothesis import given
from hypothesis import strategies as st

from adjoint_dsmc.optimise.observations import MOST_BYTES, MOST_OBSERVATIONS, read_observations
from adjoint_dsmc.support.checks import InputError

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
        CLEAN.replace("m4_z", "\ufeffobservable,time,value,uncertainty\nm4_z"),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_result(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        ("# wide\ntime,T_x,T_y\n1,1,1", "no header .* line 2 has 'time,T_x,T_y'.* one observation in each row"),
        ("observable,time (s),value (K)\nT_x,1,1", "no header .* line 1 has .* without units"),
        (HEADER, "no observations"),
        ("observable,t,value\nT_x,1,1", "line 1: the header has no column 'time'"),
        ("observable,time,value,value\nT_x,1,1,2", "line 1: there are two columns"),
        ("observable,time,value,sigma\nT_x,1,1,2", "line 1: .*'sigma'.* 'uncertainty'"),
        (HEADER + "\nT_w,1,1", "line 3: there is no observable 'T_w'"),
        (HEADER + "T_x,1,0,7", "line 2: there are more cells .* semicolons"),
        (HEADER + "T_x,1,", "line 2: the value is missing"),
        (HEADER + "T_x,1,nan", "line 2: the value must be a finite number"),
        (HEADER + "T_x,1,1e999", "line 2: the value must be a finite number"),
        (HEADER + "T_x,1,300 K", "line 2: .* without units"),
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


@given(st.lists(st.floats(1e-30, 1e30), min_size=1, max_size=5), st.sampled_from([(",", "."), (";", ","), ("\t", ",")]))
def test_numbers_survive_any_dialect(read, values, dialect):
    delimiter, mark = dialect
    rows = [["observable", "time", "value"], *(["T_y", "0.5", repr(value)] for value in values)]
    assert [row[2] for row in read("\n".join(delimiter.join(row).replace(".", mark) for row in rows))] == values


@given(st.text(',;\t\n" .-eE01T_x#', max_size=30))
def test_any_text_is_read_or_refused_cleanly(read, text):
    try:
        assert all(value > 0 for _, _, value, _ in read(HEADER + text))
    except InputError as error:
        assert "data.csv" in str(error)
