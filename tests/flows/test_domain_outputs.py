"""A domain's pictures, its VTK file, and the command that makes them."""

import json
import re

import numpy as np
import pytest
import shapely
import xarray as xr
from helpers import DATA
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.flows.case_file import read_case, request_from
from adjoint_dsmc.flows.domain.output import drawing, figure
from adjoint_dsmc.flows.simulate import solve

TINY = "particles: 4000\ncell_size: 0.1\nwarm_up: 2 ms\nduration: 20 ms\n"
WEDGE = """
species: {He: 0.5, H2: 0.5}
number_density: 1e18
boundaries:
  stream: {kind: opening, temperature: 300, velocity: 1500, box: [[-1, -0.5], [1, 0.5]]}
  front: {kind: wall, temperature: 300, points: [[0.03, -0.21], [-0.42, 0], [0.03, 0.21]]}
  back plate: {kind: wall, temperature: 400, points: [[0.03, -0.21], [0.03, 0.21]]}
"""
BOX = [(-2, -1), (2, -1), (2, 1), (-2, 1)]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "wedge.yaml").write_text(WEDGE + TINY)


@pytest.fixture(scope="module")
def wedge(tmp_path_factory):
    path = tmp_path_factory.mktemp("wedge") / "wedge.yaml"
    path.write_text(WEDGE + TINY)
    return solve(request_from(read_case(path, {}), threads=1))


def colour_at(axes, point):
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    column, row = axes.transData.transform(point).astype(int)
    return np.asarray(canvas.buffer_rgba())[-1 - row, column, :3] / 255


def drawn(boundaries, **options):
    picture = Figure(layout="constrained")
    drawing.draw_domain(picture, ad.Domain(boundaries, **options), "m")
    return picture.axes[0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_drawing_shades_only_the_gas_and_turns_a_wall_as_its_points_do(order):
    body = ad.Boundary(ad.circle((0, 0), 0.6)[::order], ad.Wall(1, velocity=1))
    axes = drawn({"stream": ad.Boundary(BOX[::order], ad.Opening(1, (0, -2)), closed=True), "body": body})
    np.testing.assert_allclose(colour_at(axes, (1.2, 0)), to_rgb(drawing.GAS), atol=0.01)
    assert colour_at(axes, (0, 0)).tolist() == colour_at(axes, (2.2, 1.2)).tolist() == [1, 1, 1]
    assert {text.get_text() for text in axes.texts} == {"stream", "body", ""}
    arrows = [(np.array(text.xy), -np.array(text.xyann)) for text in axes.texts if not text.get_text()]
    turns = [np.sign(at[0] * along[1] - at[1] * along[0]) for at, along in arrows if np.hypot(*at) < 0.7]
    assert turns == [order] * drawing.ARROWS
    assert {tuple(np.sign(along)) for at, along in arrows if np.hypot(*at) > 0.7} == {(0, -1)}


def test_a_long_tube_is_drawn_stretched_and_says_so():
    ends = {
        "inlet": ad.Boundary([(0, 0), (0, 1)], ad.Opening(1)),
        "outlet": ad.Boundary([(120, 1), (120, 0)], ad.Vacuum()),
    }
    axes = drawn(ends | {"tube": ad.Boundary([(0, 1), (120, 1)], ad.Wall(1))}, axisymmetric=True)
    assert axes.get_aspect() == pytest.approx(20)
    assert "not to scale" in axes.get_ylabel()
    legend = [text.get_text() for text in axes.figure.legends[0].get_texts()]
    assert sorted(legend) == ["axis", "gas", "opening", "vacuum", "wall"]


def test_the_fields_are_drawn_where_they_are_and_one_noisy_cell_sets_no_scale(wedge):
    stored = wedge.to_xarray().copy(deep=True)
    stored["density"][:] = 2 + stored["x"]
    stored["density_standard_error"][:] = 1e-3
    stored["density"][0], stored["density_standard_error"][0] = 50, 20
    picture = Figure(figure.SIZE, layout="constrained")
    figure.draw_fields(picture, stored)
    density, pressure = (
        next(axes for axes in picture.axes if axes.get_title().startswith(title)) for title in ("number", "pressure")
    )
    cells = density.collections[0]
    assert cells.norm.vmax < 3
    shown = stored["density"].values[np.hypot(stored["x"] - 0.55, stored["y"] - 0.25).argmin("cell")]
    np.testing.assert_allclose(colour_at(density, (0.55, 0.25)), cells.to_rgba(shown)[:3], atol=0.01)
    assert colour_at(density, (-0.1, 0)).tolist() == [1, 1, 1]
    for line in pressure.lines:
        np.testing.assert_array_equal(
            line.get_ydata(), stored["wall_pressure"][stored["panel_boundary"] == line.get_label()]
        )
    assert [line.get_label() for line in pressure.lines] == ["front", "back plate"]


def read_by_vtk(path):
    """Return each cell's corners, and the arrays."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetCellData()
    cells = [vtk_to_numpy(grid.GetCell(k).GetPoints().GetData())[:, :2].copy() for k in range(grid.GetNumberOfCells())]
    arrays = {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)).copy() for k in range(data.GetNumberOfArrays())}
    return cells, arrays | {"dimension": np.array([grid.GetCell(k).GetCellDimension() for k in range(len(cells))])}


def test_vtks_own_reader_finds_the_cells_the_walls_and_their_numbers(wedge):
    wedge.to_vtk("wedge.vtu")
    cells, arrays = read_by_vtk("wedge.vtu")
    stored = wedge.to_xarray()
    is_gas = arrays["dimension"] == 2
    polygons = [shapely.Polygon(cells[k]) for k in np.flatnonzero(is_gas)]
    assert shapely.area(polygons).sum() == pytest.approx(2 - 0.45 * 0.21)
    np.testing.assert_allclose(shapely.get_coordinates(shapely.centroid(polygons))[:, 0], stored["x"], atol=1e-9)
    for name in ("density", "temperature_standard_error", "rotational_temperature"):
        np.testing.assert_array_equal(arrays[name][is_gas], stored[name])
    np.testing.assert_array_equal(arrays["velocity"][is_gas, :2], np.c_[stored["velocity_x"], stored["velocity_y"]])
    np.testing.assert_array_equal(arrays["H2.density"][is_gas], stored["species_density"].sel(species="H2"))
    np.testing.assert_array_equal(arrays["wall_shear_standard_error"][~is_gas], stored["wall_shear_standard_error"])
    assert np.isnan(arrays["wall_pressure"][is_gas]).all()

    lengths = np.array([np.hypot(*(corners[1] - corners[0])) for corners in cells])
    front = arrays["boundary"] == 1
    assert lengths[front] @ arrays["wall_heat_flux"][front] == pytest.approx(wedge.estimate("front.heat").value)


def test_a_domain_without_walls_has_a_picture_and_a_vtk_file(written):
    empty = re.sub(r"  (front|back).*\n", "", WEDGE)
    assert main(["flow", str(written(empty + TINY, "empty.yaml")), "--plot", "empty.png", "--vtk", "empty.vtu"]) == 0
    assert set(read_by_vtk("empty.vtu")[1]["boundary"]) == {-1}


def test_the_command_saves_what_it_prints(wedge, tmp_path, capsys):
    files = ["--netcdf", "wedge.nc", "--save-json", "wedge.json", "--plot", "wedge.png", "--vtk", "wedge.vtu"]
    assert main(["flow", "wedge.yaml", "--of", "front.He.heat", *files]) == 0
    printed = capsys.readouterr().out
    assert repr(wedge) in printed
    assert re.search(r"front.He.heat .* ± .* W m-1\n.*metre of depth", printed)
    assert (tmp_path / "wedge.png").read_bytes().startswith(b"\x89PNG")
    assert "UnstructuredGrid" in (tmp_path / "wedge.vtu").read_text()
    document = json.loads((tmp_path / "wedge.json").read_text())
    drag = document["results"]["front.force_x"]
    assert (drag["value"], drag["units"]) == (ad.open_flow("wedge.nc").estimate("front.force_x").value, "N m-1")
    assert "metre of depth" in document["notes"][0]

    first = json.loads((DATA / "domain" / "flow.json").read_text())
    assert document["format_version"] == first["format_version"]
    assert set(document) >= set(first)
    assert set(drag) >= set(first["results"]["front.force_x"])


def test_drawing_runs_nothing_and_even_an_oversized_case_is_drawn(written, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("adjoint_dsmc.commands.flow.solve", None)
    assert main(["flow", "wedge.yaml", "--draw", "wedge.svg"]) == 0
    assert re.search(r"would take roughly \d+ seconds on one core, and \d+ MB", capsys.readouterr().out)
    assert "back plate" in (tmp_path / "wedge.svg").read_text()
    assert main(["flow", str(written(WEDGE.replace("1e18", "1e25"), "dense.yaml")), "--draw", "dense.svg"]) == 2
    assert "particle-steps" in capsys.readouterr().err
    assert (tmp_path / "dense.svg").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("wedge.yaml --vtk wedge.vtk", "must end in .vtu"),
        ("wedge.yaml --draw wedge.txt", "--draw must end in one of"),
        ("wedge.yaml --draw a.png --netcdf a.nc --json", "takes no --json and no --netcdf"),
        ("wedge.yaml --sweep front.temperature=1,2 --vtk a.vtu", "takes no --sweep"),
        ("wedge.yaml --of frnt.heat", "did you mean 'front.heat'"),
        ("wedge.yaml --sweep front.temperature=300 --of conductance", "exactly two pressures"),
        ("wedge.nc --resume --draw a.png", "does not go with --resume"),
        ("couette --vtk a.vtu", "--vtk needs a domain"),
        ("couette --draw a.png", "--draw needs a domain"),
    ],
)
def test_a_flag_that_does_not_fit_is_refused_before_any_run(arguments, message, monkeypatch, capsys):
    monkeypatch.setattr("adjoint_dsmc.commands.flow.solve", None)
    assert main(["flow", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


def test_the_command_continues_a_domain_after_ctrl_c(written, tmp_path, monkeypatch, capsys):
    def interrupted(*_):
        raise KeyboardInterrupt

    case = written(WEDGE + "particles: 4000\ncell_size: 0.1\n", "growing.yaml")
    with monkeypatch.context() as patch:
        patch.setattr("adjoint_dsmc.flows.domain.growth._DomainGrowth._grow_by", interrupted)
        assert main(["flow", str(case), "--tolerance", "0.003", "--netcdf", "flow.nc", "--vtk", "early.vtu"]) == 130
    assert "flow.nc --resume" in capsys.readouterr().err
    assert (tmp_path / "early.vtu").exists()
    before = xr.load_dataset("flow.nc")["heat_standard_error"].sel(boundary="front")
    assert main(["flow", "flow.nc", "--resume", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["finished"]
    assert document["results"]["front.heat"]["value_standard_error"] < before
