"""Fits of nitrogen, of a Cercignani–Lampis wall, of a mixture and of a measured microchannel."""

import json

import pytest
from helpers import ROOT

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main

CONFIG = ROOT / "config"
pytestmark = pytest.mark.long


@pytest.fixture
def fitted(capsys):
    def values(table, case, *more):
        assert main(["fit", str(table), "--case", str(case), "--json", "--threads", "1", *more]) == 0
        return json.loads(capsys.readouterr().out)

    return values


def test_spartas_nitrogen_gives_its_accommodation(fitted):
    found = fitted(CONFIG / "observations" / "nitrogen.csv", CONFIG / "cases" / "nitrogen.yaml")
    assert found["accommodation"] == pytest.approx(0.85, abs=0.01)


def table_of(flow, results, path):
    rows = [f"{name},{flow.estimate(name).value},1" for name in results]
    path.write_text("\n".join(["observable,value,uncertainty (%)", *rows]))
    return path


def test_drag_and_heat_together_give_both_coefficients_of_a_wall(fitted, tmp_path):
    case = tmp_path / "case.yaml"
    case.write_text(
        "gas: argon\nnumber_density: 1e21\nwidth: 1 mm\n"
        "lower: {temperature: 250, normal_accommodation: 1}\nupper: {temperature: 500, velocity: 300}"
    )
    slab = ad.Slab(1e-3, ad.CercignaniLampisWall(250, 0, 0.6, 0.8), ad.Wall(500, 300))
    gas = ad.VSSGas.named("argon", number_density=1e21)
    flow = ad.simulate_flow(slab, gas=gas, seed=1, tolerance=0.002, gradients=False)
    table = table_of(flow, ["lower.shear", "lower.heat"], tmp_path / "rig.csv")
    found = fitted(table, case, "--free", "lower.normal_accommodation", "lower.tangential_accommodation")
    assert found["lower.tangential_accommodation"] == pytest.approx(0.8, abs=0.02)
    assert found["lower.normal_accommodation"] == pytest.approx(0.6, abs=0.03)


def test_a_species_flux_gives_its_accommodation(fitted, tmp_path):
    case = tmp_path / "case.yaml"
    case.write_text(
        "species: {He: 0.5, Ar: 0.5}\nnumber_density: 1e21\nwidth: 1 mm\naccommodation: {He: 1}\n"
        "lower: {temperature: 250}\nupper: {temperature: 500}"
    )
    walls = [ad.Wall(temperature, 0, {"He": 0.5, "Ar": 1}) for temperature in (250, 500)]
    gas = ad.Mixture({name: ad.VSSGas.named(name, number_density=5e20) for name in ("He", "Ar")})
    flow = ad.simulate_flow(ad.Slab(1e-3, *walls), gas=gas, seed=1, tolerance=0.003, gradients=False)
    table = table_of(flow, ["lower.He.heat"], tmp_path / "rig.csv")
    assert fitted(table, case, "--free", "He.accommodation")["He.accommodation"] == pytest.approx(0.5, abs=0.015)


def test_ewarts_microchannel_gives_about_their_accommodation(fitted):
    """Ewart and others find about 0.9, by a slip law."""
    found = fitted(CONFIG / "observations" / "ewart_helium.csv", CONFIG / "cases" / "microchannel.yaml")
    assert found["accommodation"] == pytest.approx(0.9, abs=0.07)
