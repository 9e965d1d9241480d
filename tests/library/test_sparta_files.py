"""Gases from SPARTA's species and VSS files. The files here follow the layout in its manual."""

import json

import pytest

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.flows.case_file import case_from, read_case
from adjoint_dsmc.physics.gas_choice import gas_from

SPECIES = """# name, amu, kg, rotation, vibration, weight, charge
N2 28.016 4.65E-26 2 0.2 2 1.9E-5 3371.0 1.0 0.0

Ar\t40.00  6.63E-26  0 .0 0 .0 0.0 1.0 0.0
"""
VSS = """N2 4.07E-10 0.74 273.15 1.6 18.1 91.5 9.1 220.0
Ar N2 4.5e-10 0.7 300 1.1
Ar 4.11e-10 0.81 273.15 1.4  # from Bird
"""
ARGON = ad.VSSGas.named("argon", number_density=1e21)


@pytest.fixture
def files(tmp_path):
    def write(species=SPECIES, vss=VSS):
        (tmp_path / "my gas.species").write_text(species)
        (tmp_path / "my gas.vss").write_text(vss)
        return tmp_path / "my gas.species", tmp_path / "my gas.vss"

    return write


def test_a_species_is_read_in_python_in_options_and_in_a_case(files, tmp_path):
    species, vss = files()
    assert ad.VSSGas.from_sparta(species, vss, "Ar", number_density=1e21) == ARGON
    for text in (f"{species}:Ar", f"{vss}:Ar", f"{species},{vss}:Ar"):
        assert gas_from({"gas": text, "number_density": 1e21}) == ARGON
    walls = "lower: {temperature: 1}\nupper: {temperature: 1}"
    (tmp_path / "case.yaml").write_text(f"gas: my gas.species:Ar\nnumber_density: 1e21\nwidth: 1\n{walls}")
    assert case_from(read_case(tmp_path / "case.yaml")).gas == ARGON


def test_the_command_gives_the_numbers_of_the_named_gas(files, capsys):
    species, _ = files(SPECIES.split("\n\n")[1])
    options, found = "--number-density 1e21 --temperature 300 --t-final 1e-7 --particles 1000 --json", []
    for gas in ("argon", str(species)):
        assert main(["gradient", "--gas", gas, *options.split()]) == 0
        found.append(json.loads(capsys.readouterr().out))
    assert found[0] == found[1]


def test_a_molecule_rotates_but_in_a_uniform_gas_is_an_atom_with_a_warning(files):
    gas = ad.VSSGas.from_sparta(*files(), "N2", number_density=1)
    run = {"particles": 100, "dt": 1e14, "t_final": 1e15, "seed": 0}
    with pytest.warns(ad.InternalEnergyWarning, match="internal energy, which is left out"):
        velocities = ad.simulate(ad.Gaussian(300), gas=gas, **run).velocities
    atom = ad.VSSGas(mass=4.65e-26, diameter=4.07e-10, omega=0.74, alpha=1.6, number_density=1)
    assert (velocities == ad.simulate(ad.Gaussian(300), gas=atom, **run).velocities).all()
    assert (gas.rotational_modes, gas.rotational_collision_number) == (2, 5)
    assert (gas.mass, gas.diameter, gas.omega, gas.reference_temperature, gas.alpha) == (
        4.65e-26,
        4.07e-10,
        0.74,
        273.15,
        1.6,
    )


@pytest.mark.parametrize(
    ("texts", "name", "cause"),
    [
        ({}, None, "lists N2, Ar; name one"),
        ({}, "AR", "did you mean 'Ar'"),
        ({"species": ""}, None, "lists no species"),
        ({"species": VSS}, "Ar", "twice|needs 9 numbers"),
        ({"vss": "Ar N2 4.5e-10 0.7 300 1.1"}, "Ar", "no line for the species 'Ar'"),
        ({"vss": "Ar 4,11e-10 0.81 273.15 1.4"}, "Ar", "line 1: the diameter must be a finite number"),
        ({"vss": "Ar 4.11e-8 0.81 273.15 1.4"}, "Ar", "kg and m"),
        ({"vss": VSS + "Ar Ar 4e-10 0.81 273.15 1.4"}, "Ar", "lines 3 and 4: Ar is given twice"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(files, texts, name, cause):
    with pytest.raises(ValueError, match=cause):
        ad.VSSGas.from_sparta(*files(**texts), name, number_density=1)


@pytest.mark.parametrize(
    "vss",
    [
        VSS + "Ar (H2O)2 4.5e-10 0.7 300 1.1\nAr 1-butene 4.5e-10 0.7 300 1.1\nAr [M]+ 4.5e-10 0.7 300 1.1\n",
        VSS + "Ar 4.11E-10 0.810 273.15 1.40\nAr Ar 41.1e-11 .81 273.15 1.4 18.1 91.5 9.1 220.0\n",
        "".join(f"S{k} Ar 4.5e-10 0.7 300 1.1 18.1 91.5 9.1 220.0\n" for k in range(60_000)) + VSS,
    ],
    ids=["pairs", "repeats", "database"],
)
def test_lines_that_change_nothing_are_passed_over(files, vss):
    repeated = SPECIES + "Ar 40 6.63e-26 0 0 0 0 0 1 0"
    assert ad.VSSGas.from_sparta(*files(repeated, vss), "Ar", number_density=1e21) == ARGON


@pytest.mark.parametrize("name", ["my gas.vhs", "my gas.hs", "pairs.data"])
def test_a_file_of_collisions_may_have_spartas_other_endings(files, tmp_path, name):
    species, _ = files()
    (tmp_path / name).write_text("Ar 3.6e-10 0.5 273.15 1.0")
    spheres = ARGON.with_parameters(diameter=3.6e-10, omega=0.5, alpha=1)
    assert gas_from({"gas": f"{species},{tmp_path / name}:Ar", "number_density": 1e21}) == spheres
    if name.startswith("my gas"):
        assert gas_from({"gas": f"{tmp_path / name}:Ar", "number_density": 1e21}) == spheres


@pytest.mark.parametrize(
    ("texts", "doubt"),
    [
        ({"species": SPECIES.replace("6.63E-26", "6.63E-27")}, "line 4: Ar has a molecular weight of 40, .* 3.993 amu"),
        ({"vss": "Ar 4.11e-10 0.81 1.4 273.15"}, "swapped"),
    ],
)
def test_a_likely_slip_in_a_file_is_named(files, texts, doubt):
    with pytest.warns(UserWarning, match=doubt):
        ad.VSSGas.from_sparta(*files(**texts), "Ar", number_density=1e21)
