"""A flow in other tools: CF's checker, xarray and a notebook."""

import nbformat
import netCDF4
import numpy as np
import pytest
import xarray as xr
from conventions import cf_complaints
from helpers import ARGON
from matplotlib import pyplot
from nbclient import NotebookClient

import adjoint_dsmc as ad

IN_SI = ad.Slab(1e-3, ad.Wall(273.15), ad.Wall(373.15, 100))
WITHOUT_UNITS = ad.Slab(1, ad.Wall(1), ad.Wall(2))
FLOWS = {
    "steady": {"slab": IN_SI, "gas": ARGON, "duration": 1e-5},
    "in time": {"slab": IN_SI, "gas": ARGON, "start": ad.Gaussian(300), "t_final": 1e-8},
    "in time, without units": {"slab": WITHOUT_UNITS, "start": ad.Gaussian(1), "t_final": 0.2},
}


def small(name):
    return ad.simulate_flow(**FLOWS[name], particles=32_000, seed=0, gradients=False)


@pytest.mark.parametrize("name", FLOWS)
def test_a_file_follows_cf_and_keeps_the_times_as_numbers(name, tmp_path):
    flow = small(name)
    flow.to_netcdf(tmp_path / "flow.nc")
    assert cf_complaints(tmp_path / "flow.nc") == []
    if "t_final" in FLOWS[name]:
        stored = xr.load_dataset(tmp_path / "flow.nc")
        np.testing.assert_array_equal(stored.heat.time, flow.to_xarray().time)
        assert float(stored.elapsed[-1]) == pytest.approx(FLOWS[name]["t_final"])


@pytest.mark.parametrize("name", FLOWS)
def test_xarray_stores_the_results_without_fill_values(name, tmp_path):
    flow = small(name)
    for results in (flow.estimate("lower.heat").to_xarray(), flow.to_xarray()):
        results.to_netcdf(tmp_path / "results.nc")
        xr.testing.assert_equal(xr.load_dataset(tmp_path / "results.nc"), results)
        with netCDF4.Dataset(tmp_path / "results.nc") as stored:
            assert stored.get_variables_by_attributes(_FillValue=lambda value: value is not None) == []
    if name == "steady":
        assert cf_complaints(tmp_path / "results.nc") == []


def test_a_plot_is_pyplots_current_figure():
    figure = small("steady").plot()
    assert pyplot.gcf() is figure
    pyplot.close(figure)


@pytest.mark.long
def test_a_notebook_shows_a_plot_once_wherever_it_stands(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    small("steady").to_netcdf(tmp_path / "flow.nc")
    cells = [
        "import adjoint_dsmc as ad, matplotlib.pyplot as plt\nflow = ad.open_flow('flow.nc')\nflow.plot()",
        "flow.plot()",
        "figure = flow.plot()",
        "figure",
        "flow.plot()\nplt.show()",
        "flow.plot()\nflow.plot()",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    images = [sum("image/png" in output.get("data", ()) for output in cell.outputs) for cell in notebook.cells]
    assert images == [1, 1, 1, 1, 1, 2]
