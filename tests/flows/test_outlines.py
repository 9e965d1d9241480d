"""Outlines from files, and the joining of boundaries into a domain."""

import gzip
import itertools
import math

import ezdxf
import numpy as np
import openpyxl
import pytest
import shapely

import adjoint_dsmc as ad

POINTS = np.array([(0, 0), (12.5, 30.25), (1250.5, 30.25), (1500, -4.5)])
WALL = ad.Wall(1)
SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
TRIANGLE = [(1, 1), (3, 1), (2, 3)]


def rows(layout, points=POINTS):
    return "".join(f"{layout.format(x=x, y=y)}\n" for x, y in points)


def area(points):
    return shapely.Polygon(points).area


TABLES = {
    "bare": (rows("{x},{y}"), 1),
    "tabs and spaces": (rows(" {x} \t {y}"), 1),
    "decimal commas": (rows("{x};{y}").replace(".", ","), 1),
    "decimal commas between spaces": (rows("{x} {y}").replace(".", ","), 1),
    "decimal commas in quotes": (rows('"{x}"|"{y}"').replace(".", ",").replace("|", ","), 1),
    "a title, comments and notes": ("Nose, draft 2\n" + rows("{x},{y}  # fixed") + "\nDrawn by A. B.\n", 1),
    "units in brackets": ("X (mm),Y [mm]\n" + rows("{x},{y}"), 1e-3),
    "units after a bar": ("x_in,y_in\n" + rows("{x},{y}"), 0.0254),
    "units in a comment": ("# x (cm) y (cm)\n" + rows("{x} {y}"), 1e-2),
    "a row of units": ("x;y\nµm;µm\n" + rows("{x};{y}"), 1e-6),
    "units in the cells": (rows("{x} mm,{y} mm"), 1e-3),
    "two units": ("x (mm),y (m)\n" + rows("{x},{y}e-3"), 1e-3),
    "other names": ("length (mm),height (mm)\n" + rows("{x},{y}"), 1e-3),
    "over the chord": ("x/c,y/c\n" + rows("{x},{y}"), 1),
    "the radius first, among others": ("name,r,z,T\n" + rows("A,{y},{x},300"), 1),
    "labels": (rows("A {x} {y}"), 1),
    "a constant z": (rows("{x} {y} 7"), 1),
    "a header on each page": ("x,y\n" + rows("{x},{y}", POINTS[:2]) + "x,y\n" + rows("{x},{y}", POINTS[2:]), 1),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_gives_its_points_in_metres(name, written):
    text, unit = TABLES[name]
    np.testing.assert_allclose(ad.read_outline(written(text)), unit * POINTS, rtol=1e-14)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_is_read_as_windows_saves_it(encoding, tmp_path):
    (tmp_path / "a.txt").write_text("x (µm)\ty (µm)\n" + rows("{x}\t{y}"), encoding, newline="\r\n")
    np.testing.assert_allclose(ad.read_outline(tmp_path / "a.txt"), 1e-6 * POINTS)


def test_a_workbooks_sheet_is_a_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("Nose")
    for row in [["x (mm)", "y (mm)"], *POINTS.tolist()]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_allclose(ad.read_outline(tmp_path / "a.xlsx"), 1e-3 * POINTS)
    book.active.append([1, 2])
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_allclose(ad.read_outline(f"{tmp_path}/a.xlsx:Nose"), 1e-3 * POINTS)
    with pytest.raises(ad.InputError, match="has points on the sheets Sheet, Nose; name one"):
        ad.read_outline(tmp_path / "a.xlsx")


def test_given_units_win_with_a_warning_if_the_file_has_others(written):
    np.testing.assert_allclose(ad.read_outline(written(rows("{x},{y}")), units="mm"), 1e-3 * POINTS)
    with pytest.warns(ad.ConventionWarning, match="states a unit of 0.01 m, but is read in mm"):
        found = ad.read_outline(written("x (cm),y (cm)\n" + rows("{x},{y}")), units="mm")
    np.testing.assert_allclose(found, 1e-3 * POINTS)


UPPER = [(0, 0), (0.1, 0.05), (0.3, 0.06), (0.6, 0.04), (1, 0.001)]
LOWER = [(0, 0), (0.05, -0.02), (0.2, -0.03), (0.4, -0.025), (0.7, -0.01), (1, -0.001)]
AIRFOIL = [*UPPER[::-1], *LOWER[1:]]
SELIG = rows(" {x:.4f} {y:.4f}", AIRFOIL).replace("-0.", "-.")
LEDNICER = f"  5.  6.\n\n{rows('{x} {y}', UPPER)}\n{rows('{x} {y}', LOWER)}"


@pytest.mark.parametrize(
    "title", ["", "NACA 0012\n", "in flight\n", "20-32C AIRFOIL, 8% thick\n", "E387\n-2.0 3.0 -2.5 3.5\n"]
)
@pytest.mark.parametrize("body", [SELIG, LEDNICER, f"{SELIG}\nFrom table 2 of report 824\n"])
def test_an_airfoil_is_the_same_in_either_order(title, body, written):
    np.testing.assert_array_equal(ad.read_outline(written(title + body, "foil.dat")), AIRFOIL)


def test_a_first_point_is_not_taken_for_lednicers_counts(written):
    points = [(2, 2), (5, 2), (5, 6), (3, 7), (2, 6)]
    np.testing.assert_array_equal(ad.read_outline(written(rows("{x} {y}", points))), points)


def test_one_of_a_tables_outlines_is_chosen_by_its_size(written):
    loops = written(rows("{x},{y}", [*TRIANGLE, TRIANGLE[0], *SQUARE, SQUARE[0]]))
    assert [area(ad.read_outline(loops, outline=number)) for number in (1, 2)] == [16, 2]
    with pytest.raises(ad.InputError, match=r"there are 2 outlines.*2: closed, between \(1, 1\) and \(3, 3\)"):
        ad.read_outline(loops)
    flap = np.array(AIRFOIL) / 4 + 1
    wing = written(f"{SELIG}999.0 999.0\n{rows('{x} {y}', flap)}")
    np.testing.assert_array_equal(ad.read_outline(wing, outline=2), flap)


SURFACE = "a triangle\n\n3 points\n3 lines\n\nPoints\n\n1 3 1\n2 1 1 # nose\n3 2 3\n\nLines\n\n"
SURFACES = {
    "in order": SURFACE + "1 1 2\n2 2 3\n3 3 1\n",
    "in any order": SURFACE + "7 3 1\n8 2 1\n9 2 3\n",
    "types": SURFACE + "1 1 1 2\n2 1 2 3\n3 2 3 1\n",
    "custom values": SURFACE + "1 1 2 300\n2 2 3 310\n3 3 1 320\n",
    "no points": "#\n3 lines\n\nLines\n\n1 3 1 1 1\n2 2 3 3 1.0000000001\n3 1 1 2 3\n",
    "types and no points": "#\n3 lines\n\nLines\n\n1 4 3 1 1 1\n2 4 2 3 3 1\n3 4 1 1 2 3\n",
}


@pytest.mark.parametrize("name", SURFACES)
def test_spartas_lines_join_into_an_outline(name, written):
    np.testing.assert_array_equal(ad.read_outline(written(SURFACES[name], "data.body")), [*TRIANGLE, TRIANGLE[0]])


def test_a_type_of_spartas_lines_is_a_layer(written):
    np.testing.assert_array_equal(ad.read_outline(written(SURFACES["types"]), layer=2), [(2, 3), (3, 1)])


BAD_FILES = [
    ("", "is empty"),
    ("x,y\n", "no rows with two numbers"),
    ("1,2\n1,2\n", "two points or more that differ"),
    ("x,y\nabout 0,0\n1,1\n2,0\n", "line 2: x must be a finite number"),
    ("x\ty\nabout 0\t0\n1\t1\n2\t0\n", "line 2: x must be a finite number"),
    ("0\t0\n1 250\t1\n1 500\t1\n2\t0\n", "line 2: x must be a finite number without grouped digits"),
    ("NaN 0\n1 1\n2 0\n", "line 1: x must be a finite number"),
    ("0 0 the nose\n1 1\n2 0\n3 1\n", "there are 4 columns"),
    ("0 0\n1 1\n2 O.5\n", "line 3: y must be a finite number"),
    ("0 0\n1 1\n2 0\n3\n", "line 4: y is missing"),
    ("0,0\n1,\n2,0\n", "line 2: y is missing"),
    ("0,0,0,5\n1,5,2,5\n", "With decimal commas, separate the columns by semicolons"),
    ("0.5;0\n1,500;1\n", "line 2: x 1,500 is ambiguous"),
    ("0 0 1\n1 1 2\n2 0 3\n", "third column varies"),
    ("x (kg),y (kg)\n0,0\n1,1\n", "the unit of x must be a unit of length"),
    ("x (mm),y\n0,0\n1,1\n", "line 3: a coordinate has no unit, though others have"),
    (LEDNICER.removesuffix("1 -0.001\n"), "announces 5 and 6 points on its two surfaces, but has 10"),
    (SURFACE + "1 1 2\n2 2 3\n", "announces 3 lines, but the section 'Lines' has 2"),
    (SURFACE + "1 1 2\n2 2 3\n3 3 4\n", "line 16: there is no point 4"),
    (SURFACES["in order"].replace("3 2 3\n", "3 2 nan\n", 1), "line 10: coordinates must be finite"),
    ("a cube\n\n8 points\n12 triangles\n", "has triangles"),
    ("  0\nSECTION\n  2\nENTITIES\n  0\nLINE\n", "cut short"),
    ("  0\nSECTION\nnonsense\nEOF\n", "not a DXF drawing that can be read"),
    ("AC1027\0\0\0", "DWG drawing; save it as DXF"),
]


@pytest.mark.parametrize(("text", "cause"), BAD_FILES)
def test_a_bad_file_is_refused_by_its_cause(text, cause, written):
    with pytest.raises(ad.InputError, match=rf"(?s)data\.csv.*({cause})"):
        ad.read_outline(written(text))


def test_a_bad_argument_is_refused_by_its_cause(written, tmp_path):
    table = written(rows("{x},{y}"))
    (tmp_path / "a.gz").write_bytes(gzip.compress(table.read_bytes()))
    for path, options, cause in [
        (table, {"units": "K"}, "units must be a unit of length"),
        (table, {"layer": "body"}, "a table has no layers"),
        (table, {"outline": 0}, "outline must be at least 1"),
        (table, {"outline": 2}, "there is no outline 2"),
        (tmp_path / "none.csv", {}, "cannot read"),
        (tmp_path / "a.gz", {}, "is compressed"),
        (POINTS, {}, "from the path of a file"),
    ]:
        with pytest.raises(ad.InputError, match=cause):
            ad.read_outline(path, **options)


@pytest.fixture
def document():
    return ezdxf.new(units=ezdxf.units.M)


@pytest.fixture
def read(document, tmp_path):
    def saved_and_read(fmt="asc", **options):
        document.saveas(tmp_path / "part.dxf", fmt=fmt)
        return ad.read_outline(tmp_path / "part.dxf", **options)

    return saved_and_read


def loose_pieces(space):
    space.add_arc((2, 0), 1, -90, 90)
    space.add_line((0, 1), (2, 1 + 1e-8))
    space.add_line((0, -1), (2, -1))
    space.add_line((2, -1), (0, -1))
    space.add_arc((0, 0), 1, -90, 90, dxfattribs={"extrusion": (0, 0, -1)})  # as mirroring leaves it
    space.add_text("R1")
    space.add_linear_dim((0, 2), (0, 1), (2, 1)).render()


BULGES = [(0, 1, 0), (2, 1, -1), (2, -1, 0), (0, -1, -1)]
DRAWINGS = {
    "loose pieces": (loose_pieces, 4 + math.pi),
    "bulges": (lambda space: space.add_lwpolyline(BULGES, "xyb", close=True), 4 + math.pi),
    "an old polyline": (lambda space: space.add_polyline2d(BULGES, "xyb", close=True), 4 + math.pi),
    "a circle": (lambda space: space.add_circle((5, 5), 2), 4 * math.pi),
    "an ellipse": (lambda space: space.add_ellipse((0, 0), (3, 4), 0.5), 12.5 * math.pi),
    "a parabola": (lambda space: space.add_open_spline([(-1, 0), (0, 2), (1, 0)], degree=2), 4 / 3),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_drawings_curves_enclose_their_area(name, document, read):
    draw, expected = DRAWINGS[name]
    draw(document.modelspace())
    points = read()
    assert area(points) == pytest.approx(expected, rel=2e-4)
    assert (points[0] == points[-1]).all() == (name != "a parabola")
    np.testing.assert_allclose(read("bin"), points, atol=1e-12)


def test_a_block_is_placed_on_the_layer_of_its_insert(document, read):
    document.blocks.new("corner").add_lwpolyline([(0, 0), (2, 0), (0, 1)], close=True)
    document.blocks.new("part").add_blockref("corner", (1, 0))
    placement = {"layer": "Body", "rotation": 90, "xscale": 2, "yscale": 2}
    document.modelspace().add_blockref("part", (10, 0), dxfattribs=placement)
    document.modelspace().add_circle((0, 0), 50, dxfattribs={"layer": "Frame"})
    np.testing.assert_allclose(read(layer="body"), [(8, 2), (10, 2), (10, 6), (8, 2)])
    with pytest.raises(ad.InputError, match=r"there are 2 outlines.*or a layer from Body, Frame"):
        read()
    with pytest.raises(ad.InputError, match="no layer 'Bodi' with any lines; did you mean 'Body'"):
        read(layer="Bodi")
    document.layers.add("Frame").off()
    assert area(read()) == pytest.approx(4)
    assert area(read(layer="Frame")) > 7000


def test_equal_outlines_count_from_left_to_right(document, read):
    document.blocks.new("rod").add_circle((0, 0), 0.1)
    document.modelspace().add_blockref("rod", (0.7, 0)).grid(size=(1, 3), spacing=(1, -0.3))
    assert [read(outline=number)[:, 0].min() for number in (1, 2, 3)] == pytest.approx([0, 0.3, 0.6])


def test_a_drawings_units_are_stated_or_asked_for(document, read):
    document.modelspace().add_line((0, 0), (10, 0))
    document.units = ezdxf.units.IN
    assert read()[1, 0] == pytest.approx(0.254)
    document.units = 0
    assert read(units="mm")[1, 0] == pytest.approx(0.01)
    with pytest.raises(ad.InputError, match=r"does not state its units.*10 wide"):
        read()


@pytest.mark.parametrize("ending", [b"\r\n", b"\r", b"  \n"])
def test_a_drawings_line_endings_do_not_matter(ending, document, read, tmp_path):
    document.modelspace().add_circle((0, 0), 1)
    expected = read()
    (tmp_path / "other").write_bytes((tmp_path / "part.dxf").read_bytes().replace(b"\n", ending))
    np.testing.assert_array_equal(ad.read_outline(tmp_path / "other"), expected)


def test_a_drawing_needs_lines_in_a_plane(document, read):
    with pytest.raises(ad.InputError, match="no lines, arcs"):
        read()
    document.modelspace().add_line((0, 0, 0), (1, 1, 1))
    with pytest.raises(ad.InputError, match="span 1 in z"):
        read()


def test_an_arc_runs_between_its_angles():
    np.testing.assert_array_equal(ad.arc((1, 0), 2, 180, 0, 2), [(-1, 0), (1, 2), (3, 0)])
    assert area(ad.circle((3, 4), 2)) == pytest.approx(4 * math.pi * (1 - 1e-4), rel=1e-6)
    with pytest.raises(ad.InputError, match="must differ"):
        ad.arc((0, 0), 1, 30, 30)


def ring(points):
    return ad.Boundary(points, WALL, closed=True)


def line(*points):
    return ad.Boundary(points, WALL)


BAD_DOMAINS = [
    ({"a": line(*SQUARE)}, r"gap: a ends at \(0, 0\).*4 away. If it is a whole outline, make it closed"),
    ({"a": line(*SQUARE), "b": line((0, 4), (0, 0.001))}, r"gap: a ends at \(0, 0\).*b at \(0, 0.001\)"),
    ({"a": ring([(0, 0), (4, 4), (4, 0), (0, 4)])}, r"a crosses or touches itself at \(2, 2\)"),
    ({"a": ring(SQUARE), "b": ring([(1, 1), (3, 1), (2, 4)])}, r"crosses or touches [ab] at \(2, 4\)"),
    ({"a": ring(SQUARE), "b": ring([(1, 1), (3, 1)])}, "b runs back along itself.*thickness"),
    (
        {"a": line(*SQUARE), "b": line((0, 4), (0, 0)), "c": line((0, 0), (1, 1))},
        r"3 ends meet at \(0, 0\).*a, b, c",
    ),
    ({"a": ring(SQUARE), "b": ring(np.add(TRIANGLE, 9))}, "b lies outside a"),
    ({"a": ring(SQUARE), "b": ring(TRIANGLE), "c": ring(ad.circle((2, 2), 0.1))}, "c lies inside the body b"),
    ({"a": ring(SQUARE), "b": line((1, 1), (1, 1))}, "b has no length"),
    ({"a.b": ring(SQUARE)}, "cannot be named 'a.b'"),
]
BAD_ABOUT_AN_AXIS = [
    ({"a": ring(SQUARE), "b": ring(ad.circle((2, 0), 1))}, r"b crosses the axis, and reaches \(2, -1\)"),
    ({"a": ring(SQUARE), "b": line((1, 0), (2, 0))}, "b lies on the axis"),
    ({"a": ring(SQUARE), "b": line((1, 0), (2, 1))}, r"gap: b ends at \(2, 1\)"),
    ({"a": ring(SQUARE), "b": line((5, 0), (6, 1), (7, 0))}, "b lies outside a"),
    ({"a": ad.Boundary(SQUARE, ad.Opening(1, (1, 1)), closed=True)}, "a.velocity has a part across the axis"),
]


@pytest.mark.parametrize(("boundaries", "cause"), BAD_DOMAINS)
def test_a_bad_domain_is_refused_with_the_place(boundaries, cause):
    with pytest.raises(ad.InputError, match=cause):
        ad.Domain(boundaries)


@pytest.mark.parametrize(("boundaries", "cause"), BAD_ABOUT_AN_AXIS)
def test_a_bad_domain_about_an_axis_is_refused_with_the_place(boundaries, cause):
    with pytest.raises(ad.InputError, match=cause):
        ad.Domain(boundaries, axisymmetric=True)


@pytest.mark.parametrize("axisymmetric", [False, True])
def test_the_order_and_direction_of_points_leave_no_trace(axisymmetric):
    def faces(parts):
        outline = ad.Domain({name: line(*points) for name, points in parts}, axisymmetric)._outline
        assert outline.gas.area == pytest.approx((16 - 2) / 16)
        return outline.faces.start.tolist(), [parts[number][0] for number in outline.faces.boundary]

    parts = [("left", [(2, 0), (0, 0), (0, 4)]), ("right", [(0, 4), (4, 4), (4, 0), (2, 0)])]
    expected = faces([*parts, ("body", [*TRIANGLE, TRIANGLE[0]])])
    body = ("body", [(2, 3), (2, 3), (1, 1), (3, 1), (2 + 1e-9, 3)])
    for order in itertools.permutations([*parts, body]):
        for steps in itertools.product([1, -1], repeat=3):
            corners, names = faces([(name, points[::step]) for (name, points), step in zip(order, steps, strict=True)])
            np.testing.assert_allclose(corners, expected[0], atol=1e-9)
            assert names == expected[1]
