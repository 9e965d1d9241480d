"""A domain's flow as VTK's unstructured grid in XML (.vtu), which ParaView and VisIt open.

The cells of the gas are polygons, and after them the walls' panels are lines. An array is NaN on the other kind.
"""

import base64
import re
import zlib
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from ....support.checks import Array
from ....support.files import PathLike, replacing

LINE = 3
POLYGON = 7
"""VTK's numbers for the kinds of cell."""
TYPE_NAMES = {"f": "Float", "i": "Int", "u": "UInt"}
GEOMETRY = ("x", "y", "corner_count", "panel_x", "panel_y")


def write_vtk(path: PathLike, dataset: Any) -> None:
    """Take what `Flow.to_xarray` returns."""
    panels = dataset.sizes.get("panel", 0)
    sizes = np.r_[dataset["corner_count"].values, np.full(panels, 2)]
    points, connectivity = np.unique(_corners(dataset), axis=0, return_inverse=True)
    document = Element(
        "VTKFile",
        type="UnstructuredGrid",
        version="1.0",
        byte_order="LittleEndian",
        header_type="UInt64",
        compressor="vtkZLibDataCompressor",
    )
    grid = SubElement(document, "UnstructuredGrid")
    piece = SubElement(grid, "Piece", NumberOfPoints=str(len(points)), NumberOfCells=str(len(sizes)))
    _add_array(SubElement(piece, "Points"), "points", np.c_[points, np.zeros(len(points))], dataset["x"].units)
    cells = SubElement(piece, "Cells")
    _add_array(cells, "connectivity", connectivity.astype(np.int64))
    _add_array(cells, "offsets", np.cumsum(sizes, dtype=np.int64))
    _add_array(cells, "types", np.repeat([POLYGON, LINE], [dataset.sizes["cell"], panels]).astype(np.uint8))

    data = SubElement(piece, "CellData", Scalars="density", Vectors="velocity")
    for dimension, rows in (("cell", slice(dataset.sizes["cell"])), ("panel", slice(dataset.sizes["cell"], None))):
        for name, (values, units) in _as_vectors(_numbers_along(dimension, dataset)).items():
            padded = np.full((len(sizes), *values.shape[1:]), np.nan)
            padded[rows] = values
            _add_array(data, name, padded, units)
    _add_array(data, "boundary", _boundary_numbers(dataset))

    indent(document)
    with replacing(path) as partial:
        ElementTree(document).write(partial, encoding="utf-8", xml_declaration=True)


def _corners(dataset: Any) -> Array:
    """Return those of every polygon, and then the two of every line."""
    corners = [np.c_[dataset["corner_x"].values, dataset["corner_y"].values]]
    if dataset.sizes.get("panel"):
        corners.append(np.c_[dataset["panel_x_bounds"].values.ravel(), dataset["panel_y_bounds"].values.ravel()])
    return np.vstack(corners)


def _boundary_numbers(dataset: Any) -> Array:
    """Return −1 for the gas, and for a panel the place of its boundary among the domain's, from 0."""
    numbers = {name: number for number, name in enumerate(dataset["boundary"].values)}
    owners = dataset["panel_boundary"].values if dataset.sizes.get("panel") else []
    return np.array([-1] * dataset.sizes["cell"] + [numbers[name] for name in owners], np.int32)


def _numbers_along(dimension: str, dataset: Any) -> dict[str, tuple[Array, str]]:
    """Return values and units by name. A species' own, such as "species_density", becomes "He.density"."""
    found = {}
    for name, variable in dataset.variables.items():
        if name in GEOMETRY or variable.dtype.kind != "f":
            continue
        units = variable.attrs.get("units", "")
        if variable.dims == (dimension,):
            found[name] = variable.values, units
        elif variable.dims == ("species", dimension):
            for species, values in zip(dataset["species"].values, variable.values, strict=True):
                found[f"{species}.{name.removeprefix('species_')}"] = values, units
    return found


def _as_vectors(arrays: dict[str, tuple[Array, str]]) -> dict[str, tuple[Array, str]]:
    """Join the parts of each velocity, for streamlines and arrows."""
    joined = {}
    for name, (values, units) in arrays.items():
        if found := re.fullmatch(r"(.*velocity)_x(_standard_error)?", name):
            stem, suffix = found.groups("")
            across, _ = arrays[f"{stem}_y{suffix}"]
            joined[stem + suffix] = np.c_[values, across, 0 * values], units
        elif not re.fullmatch(r".*velocity_y(_standard_error)?", name):
            joined[name] = values, units
    return joined


def _add_array(parent: Element, name: str, values: Array, units: str = "") -> None:
    """The content is one compressed block, after a header with the count of blocks and their sizes."""
    content = values.astype(values.dtype.newbyteorder("<")).tobytes()
    compressed = zlib.compress(content, 1)
    header = np.array([1, len(content), len(content), len(compressed)], "<u8").tobytes()
    array = SubElement(
        parent,
        "DataArray",
        type=f"{TYPE_NAMES[values.dtype.kind]}{8 * values.itemsize}",
        Name=name,
        NumberOfComponents=str(values.shape[1] if values.ndim > 1 else 1),
        format="binary",
    )
    array.text = (base64.b64encode(header) + base64.b64encode(compressed)).decode()
    if units:
        SubElement(array, "InformationKey", name="UNITS_LABEL", location="vtkDataArray").text = units
