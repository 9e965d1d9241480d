"""The transforms, the refusals and the precision of `differentiable`. The truth is the `Problem` itself."""

import importlib
import pickle
import warnings

import numpy as np
import pytest
from gas_helpers import HELIUM_IN_NITROGEN, UNLIKE_WALLS
from helpers import ARGON, M4_X, START

import adjoint_dsmc as ad

pytestmark = [pytest.mark.extended, pytest.mark.xdist_group("ecosystem")]

STARTS = np.array([[0.5, 1, 1], [2, 1, 3]])
DIRECTION = np.array([1.0, -2, 0.5])
LIBRARIES = ["jax", "torch"]


def small_problem(objective=M4_X, **options):
    return ad.Problem(START, objective, particles=1000, dt=0.1, t_final=1, seed=0, **options)


def differentiable(library, problem):
    return importlib.import_module(f"adjoint_dsmc.{library}").differentiable(problem)


def of_temperature(library, problem):
    function = differentiable(library, problem)
    return lambda temperature: function({"temperature": temperature})


@pytest.fixture(scope="module")
def truth():
    """J and its gradient at each of STARTS."""
    values, slopes = zip(*map(small_problem(), STARTS), strict=True)
    return np.array(values), np.array(slopes)


@pytest.fixture(scope="module")
def torch():
    return importlib.import_module("torch")


@pytest.fixture(scope="module")
def jax():
    return importlib.import_module("jax")


def test_torch_maps_and_differentiates_in_any_order_with_one_run_for_each_start(torch, truth):
    values, slopes = truth
    problem = small_problem()
    objective = of_temperature("torch", problem)
    starts = torch.tensor(STARTS)
    directions = torch.tensor(DIRECTION).expand(2, 3)

    def pushed(start):
        return torch.func.jvp(objective, (start,), (directions[0],))[1]

    for transformed, expected in (
        (torch.vmap(objective), values),
        (lambda t: torch.vmap(objective, in_dims=1)(t.T), values),
        (lambda t: torch.vmap(torch.vmap(objective))(t[None])[0], values),
        (torch.vmap(torch.func.grad(objective)), slopes),
        (torch.vmap(torch.func.jacfwd(objective)), slopes),
        (torch.vmap(torch.func.jacrev(objective)), slopes),
        (torch.func.grad(lambda t: torch.vmap(objective)(t).sum()), slopes),
        (torch.vmap(pushed), slopes @ DIRECTION),
        (lambda t: torch.func.jvp(torch.vmap(objective), (t,), (directions.clone(),))[1], slopes @ DIRECTION),
    ):
        problem.forward_solves = 0
        np.testing.assert_allclose(transformed(starts), expected, rtol=1e-12)
        assert problem.forward_solves == 2


def test_torch_gives_an_outer_gradient_through_a_transform_in_another_variable(torch, truth):
    objective = of_temperature("torch", small_problem())
    start = torch.tensor(STARTS[0], requires_grad=True)
    one = torch.ones((), dtype=torch.float64)
    torch.func.grad(lambda scale: scale * objective(start * 1))(one).backward()
    np.testing.assert_allclose(start.grad, truth[1][0], rtol=1e-12)
    for outer in (torch.func.grad, torch.func.jacfwd):
        mixed = outer(lambda t: torch.func.grad(lambda scale: scale * objective(t * 1))(one))
        np.testing.assert_allclose(mixed(start.detach()), truth[1][0], rtol=1e-12)


@pytest.mark.parametrize("library", LIBRARIES)
def test_one_parameter_is_mapped_while_another_is_shared(library):
    problem = small_problem(wrt=["temperature", "collision_rate"])
    function = differentiable(library, problem)
    module = importlib.import_module(library)
    transforms = module.func if library == "torch" else module
    array = module.tensor if library == "torch" else module.numpy.asarray
    slope = transforms.grad(lambda rate, start: function({"temperature": start, "collision_rate": rate}))
    found = transforms.vmap(slope, (None, 0))(array(np.array(2.0)), array(STARTS))
    expected = [problem.evaluate({"temperature": start, "collision_rate": 2})[1]["collision_rate"] for start in STARTS]
    np.testing.assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize("outer", ["jacfwd", "jacrev"])
@pytest.mark.parametrize("inner", ["jacfwd", "jacrev"])
def test_a_second_derivative_is_refused_and_never_zero(torch, jax, outer, inner):
    hessian = getattr(torch.func, outer)(getattr(torch.func, inner)(of_temperature("torch", small_problem())))
    with pytest.raises(NotImplementedError, match="second derivatives"):
        hessian(torch.tensor(STARTS[0]))
    hessian = getattr(jax, outer)(getattr(jax, inner)(of_temperature("jax", small_problem())))
    with pytest.raises(ValueError, match="JVP"):
        hessian(STARTS[0])


def test_jax_maps_and_differentiates_in_any_order(jax, truth):
    values, slopes = truth
    objective = of_temperature("jax", small_problem())
    for transformed, expected in (
        (jax.vmap(objective), values),
        (lambda t: jax.vmap(jax.vmap(objective))(t[None])[0], values),
        (lambda t: jax.lax.map(jax.grad(objective), t), slopes),
        (jax.vmap(jax.grad(jax.jit(objective))), slopes),
        (jax.grad(lambda t: jax.vmap(objective)(t).sum()), slopes),
        (jax.vmap(jax.grad(lambda t: objective([t[0], t[1], t[2]]))), slopes),
    ):
        np.testing.assert_allclose(transformed(STARTS), expected, rtol=1e-5)
        np.testing.assert_allclose(jax.jit(transformed)(STARTS), expected, rtol=1e-5)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(
    ("temperature", "cause"),
    [
        (np.ma.masked_greater([1.0, 2, 3], 2), "temperature has masked entries"),
        ([1.0, np.ma.masked, 3], "temperature has masked entries"),
        ([1, 1, 9.969209968386869e36], "never written"),
        (np.array([1, 1j, 1]), "real numbers"),
        ([1, [2, 3], 1], "real numbers"),
        ("hot", "real numbers"),
        ([1, np.nan, 1], "finite"),
        ([1, -1, 1], "temperature"),
    ],
)
def test_a_bad_parameter_is_a_value_error(library, temperature, cause):
    with pytest.raises(ValueError, match=cause):
        of_temperature(library, small_problem())(temperature)


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_mask_that_hides_nothing_is_accepted(library, truth):
    found = of_temperature(library, small_problem())(np.ma.masked_greater(STARTS[0], 5))
    assert float(found) == pytest.approx(truth[0][0], rel=1e-6)


@pytest.mark.filterwarnings("ignore:The PyTorch API of MaskedTensors")
def test_torch_refuses_its_own_masked_and_complex_tensors(torch):
    objective = of_temperature("torch", small_problem())
    with pytest.raises(ValueError, match="masked"):
        objective(torch.masked.masked_tensor(torch.ones(3), torch.tensor([True, False, True])))
    with pytest.raises(ValueError, match="real numbers"):
        objective(torch.ones(3, dtype=torch.complex64))


def test_jax_raises_a_value_error_under_its_transforms_and_names_the_cause_under_jit(jax):
    objective = of_temperature("jax", small_problem())
    negative = -STARTS
    for transformed, argument in (
        (jax.grad(objective), negative[0]),
        (jax.jacfwd(objective), negative[0]),
        (jax.vmap(objective), negative),
        (jax.vmap(jax.grad(objective)), negative),
    ):
        with pytest.raises(ValueError, match=r"^temperature must"):
            transformed(argument)
    with pytest.raises(Exception, match="temperature must"):
        jax.jit(objective)(negative[0]).block_until_ready()


def in_single_precision(library, problem, name, value):
    function = differentiable(library, problem)
    module = importlib.import_module(library)
    if library == "torch":
        return module.func.grad(lambda x: function({name: x}))(module.tensor(value, dtype=module.float32))
    return module.jit(module.grad(lambda x: function({name: x})))(np.float32(value)).block_until_ready()


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(("scale", "fate"), [(1e-50, "too small for float32"), (1e50, "too large for float32")])
def test_a_result_beyond_single_precision_gets_a_warning(library, scale, fate):
    problem = small_problem(ad.Polynomial({(4, 0, 0): scale}))
    with pytest.warns(UserWarning, match=fate) as caught:
        in_single_precision(library, problem, "temperature", STARTS[0])
    assert {str(warning.message)[:12] for warning in caught} >= {"The objectiv", "The gradient"}


@pytest.mark.parametrize("library", LIBRARIES)
def test_only_the_number_that_does_not_fit_gets_the_warning(library):
    """⟨v_x¹²⟩ of argon is about 1e33 m¹²/s¹², and its gradient in the diameter some 1e9 times that."""
    sizes = {"particles": 20_000, "dt": 1e-7, "t_final": 1e-6, "seed": 0}
    problem = ad.Problem(ad.Gaussian((600, 150, 300)), ad.Moment(12, 0, 0), gas=ARGON, wrt=["diameter"], **sizes)
    with pytest.warns(UserWarning, match="The gradient in diameter reaches") as caught:
        in_single_precision(library, problem, "diameter", 4e-10)
    assert not [warning for warning in caught if "The objective" in str(warning.message)]
    with warnings.catch_warnings(action="error", category=UserWarning):
        in_single_precision(library, small_problem(), "temperature", STARTS[0])


def test_jax_warns_of_a_parameter_that_single_precision_cannot_hold():
    with pytest.warns(UserWarning, match="collision_rate has the size 1e-50"):
        differentiable("jax", small_problem(wrt=["collision_rate"]))({"collision_rate": 1e-50})


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_function_pickles(library, truth):
    function = pickle.loads(pickle.dumps(differentiable(library, small_problem())))
    assert float(function({"temperature": STARTS[1]})) == pytest.approx(truth[0][1], rel=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_both_take_the_parameters_of_molecules_mixtures_and_a_cercignani_lampis_wall(jax, torch):
    point = {"N2.rotational_collision_number": 4.0, "He.number_density": 3e20, "lower.normal_accommodation": 0.5}
    sizes = {"particles": 2**12, "duration": 1e-5, "cells": 8, "degree": 4}
    problem = ad.Problem(UNLIKE_WALLS, "lower.heat", gas=HELIUM_IN_NITROGEN, wrt=list(point), seed=0, **sizes)
    _, expected = problem.evaluate(point)
    with jax.enable_x64():
        by_jax = jax.grad(differentiable("jax", problem))(point)
    tensors = {name: torch.tensor(value, dtype=torch.float64, requires_grad=True) for name, value in point.items()}
    differentiable("torch", problem)(tensors).backward()
    for name, slope in expected.items():
        assert slope != 0
        np.testing.assert_allclose([by_jax[name], tensors[name].grad], slope, rtol=1e-9)
