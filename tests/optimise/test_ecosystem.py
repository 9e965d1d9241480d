"""Problems in SciPy, JAX and PyTorch, and the shipped notebooks."""

import json
import re

import numpy as np
import pytest
from driving import run
from helpers import EXACT_GRADIENTS, M4_X, START, assert_mean_is
from scipy.optimize import minimize

import adjoint_dsmc as ad

COUETTE = ad.Slab(1, ad.Wall(1), ad.Wall(1, 2))
EXACT_SHEAR = 0.7 / 1.3 * 2 / np.sqrt(2 * np.pi)
"""Of free molecules, at an accommodation of 0.7."""


def problem(seed=0, **options):
    return ad.Problem(START, M4_X, **{"particles": 10**5, "dt": 0.1, "t_final": 2, "seed": seed} | options)


def of_free_molecules(objective, **options):
    return ad.Problem(COUETTE, objective, gas=ad.MaxwellGas(0), seed=0, tolerance=0.003, degree=4, **options)


def by_jax(own, name, value):
    """Return the value and the gradient in the parameter's logarithm, which makes the library apply its chain rule."""
    import jax

    from adjoint_dsmc.jax import differentiable

    function = differentiable(own)
    return jax.jit(jax.value_and_grad(lambda x: 3 * function({name: jax.numpy.exp(x)})))(np.log(value))


def by_torch(own, name, value, prepare=lambda function: function):
    import torch

    from adjoint_dsmc.torch import differentiable

    function, x = differentiable(own), torch.tensor(np.log(value), requires_grad=True)
    (found := prepare(lambda x: 3 * function({name: x.exp()}))(x)).backward()
    return found.item(), x.grad.numpy()


def by_compiled_torch(own, name, value):
    import torch

    return by_torch(own, name, value, torch.compile(backend="aot_eager"))


@pytest.mark.extended
@pytest.mark.xdist_group("ecosystem")
@pytest.mark.parametrize("library", [by_jax, by_torch, pytest.param(by_compiled_torch, marks=pytest.mark.long)])
def test_a_library_gets_the_exact_gradients_of_a_run_and_of_a_flow(library):
    temperature = np.array(START.temperature)
    problems = [problem(seed) for seed in range(6)]
    found = [library(own, "temperature", temperature)[1] for own in problems]
    assert_mean_is(found, 3 * temperature * EXACT_GRADIENTS[3], catches=0.6)
    np.testing.assert_allclose(found[0], 3 * temperature * problem()(temperature)[1], rtol=1e-4)
    assert problems[0].forward_solves == 1
    value, slope = library(of_free_molecules("lower.shear", wrt=["accommodation"]), "accommodation", 0.7)
    np.testing.assert_allclose([value, slope], 3 * EXACT_SHEAR * np.array([1, 2 / 1.3]), rtol=0.015)


@pytest.mark.extended
@pytest.mark.xdist_group("ecosystem")
@pytest.mark.parametrize("library", [by_jax, by_torch])
def test_a_library_gets_the_gradient_in_a_shape(library):
    points = np.array([(1.0, 1.0), (2.0, 1.2), (1.4, 2.0)])
    box = ad.Boundary([(0.5, 0.5), (2.5, 0.5), (2.5, 2.5), (0.5, 2.5)], ad.Opening(1, 2), closed=True)
    domain = ad.Domain({"stream": box, "body": ad.Boundary(points, ad.Wall(1), closed=True)})
    own = ad.Problem(
        domain, "body.force_x", gas=ad.MaxwellGas(0), seed=0, wrt="body.points", particles=50_000, duration=8
    )
    _, slopes = library(own, "body.points", points)
    # In the logarithms they add up to the change as the body grows, and free molecules' drag grows with its size.
    assert np.sum(slopes) == pytest.approx(3 * own.value(own.x0), rel=0.1)


@pytest.mark.extended
@pytest.mark.xdist_group("ecosystem")
def test_jax_maps_and_pushes_forward_and_refuses_a_wrong_name_while_tracing():
    import jax

    from adjoint_dsmc.jax import differentiable

    own = problem(particles=1000)
    function, starts = differentiable(own), np.array([[0.5, 1, 1], [2, 1, 3]])
    slopes = jax.vmap(jax.jacfwd(lambda t: function({"temperature": t})))(starts)
    np.testing.assert_allclose(slopes, [own(start)[1] for start in starts], rtol=1e-5)
    with pytest.raises(ValueError, match="did you mean 'temperature'"):
        jax.jit(function)({"temperatures": starts[0]})
    with pytest.raises(ValueError, match=r"shape \(3,\)"):
        function({"temperature": starts})


@pytest.mark.extended
@pytest.mark.xdist_group("ecosystem")
def test_a_network_in_front_of_a_run_gets_its_gradient_and_no_false_second_one():
    import torch

    from adjoint_dsmc.torch import differentiable

    noise = torch.randn(500, 3, generator=torch.Generator().manual_seed(0), dtype=torch.float64)
    function = differentiable(ad.Problem(ad.Samples(noise.numpy()), M4_X, dt=0.1, t_final=1, seed=0))
    weights = torch.eye(3, dtype=torch.float64, requires_grad=True)
    assert torch.autograd.gradcheck(lambda w: function({"velocities": torch.tanh(noise @ w)}), weights)
    (slope,) = torch.autograd.grad(function({"velocities": noise @ weights}), weights, create_graph=True)
    with pytest.raises(NotImplementedError, match="second derivatives"):
        slope.sum().backward()


@pytest.mark.long
def test_scipy_finds_the_accommodation_of_a_flow():
    own = of_free_molecules(ad.LeastSquares(["lower.shear"], [EXACT_SHEAR]), wrt=["accommodation"])
    assert own.bounds == [(0.01, 1)]
    result = minimize(own, own.x0, jac=True, bounds=[(0.4, 1)], options={"ftol": 1e-5})
    assert own.parameters(result.x)["accommodation"] == pytest.approx(0.7, abs=0.01)


def test_an_estimate_is_a_table_and_a_dataset():
    found = ad.estimate(START, M4_X, particles=10**5, dt=0.1, t_final=2, seed=0)
    assert found._repr_html_().count("<tr>") == 5
    assert found.to_xarray().gradient.sel(parameter="temperature[1]") == found.gradient["temperature"][1]


@pytest.mark.xdist_group("quick")  # which has installed the wheel
@pytest.mark.parametrize(
    ("name", "pattern", "truth", "tolerance"),
    [
        ("gradient_to_fit", r"fitted T_x = ([\d.]+)", 0.6, 0.05),
        pytest.param(
            "couette_to_calibration", r"accommodation +([\d.]+) +[\d.]+ +[\d.]+\n", 0.85, 0.015, marks=pytest.mark.long
        ),
        pytest.param("outline_to_design", r"lower by ([\d.]+) ±", 0.35, 0.1, marks=pytest.mark.long),
    ],
)
def test_a_notebook_runs_on_the_installed_wheel(installed, name, pattern, truth, tolerance, tmp_path):
    run([installed.command, "examples"], tmp_path)
    path = tmp_path / "examples" / "notebooks" / f"{name}.ipynb"
    run([installed.python, "-c", "from nbclient.cli import main; main()", "--inplace", path], tmp_path)
    outputs = [output for cell in json.loads(path.read_text())["cells"] for output in cell.get("outputs", [])]
    assert {"text/html", "image/png"} <= {kind for output in outputs for kind in output.get("data", ())}
    printed = "".join(line for output in outputs for line in output.get("text", ()))
    assert float(re.findall(pattern, printed)[-1]) == pytest.approx(truth, abs=tolerance)
