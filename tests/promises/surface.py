"""The public surface as plain data: names, signatures, attributes and flags."""

import contextlib
import inspect
import io
import re

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main

COMMANDS = ("run", "gradient", "flow", "fit", "examples")
MADE_BY_THE_LIBRARY = ("Run", "Flow")
"""No program calls these classes, so their constructors may change."""
RAISED = ("Error", "Warning")


def signature(function):
    """Return each argument's kind, and its default if it has one."""
    arguments = {}
    for name, argument in inspect.signature(function).parameters.items():
        arguments[name] = {"kind": argument.kind.name}
        if argument.default is not argument.empty:
            plain = isinstance(argument.default, bool | int | float | str | None)
            arguments[name]["default"] = argument.default if plain else "an object"
    return arguments


def instances():
    """Return an object of every public class, and of every class that a public function returns."""
    start = ad.Gaussian(1)
    moment = ad.Moment(2, 0, 0)
    sizes = {"particles": 10**5, "dt": 0.1, "t_final": 0.1, "seed": 0}
    slab = ad.Slab(1, ad.Wall(1), ad.Wall(2))
    run = ad.simulate(start, **sizes)
    flow = ad.simulate_flow(slab, seed=0, tolerance=0.05, gradients=False)
    return {
        "AdjointDsmc": ad.AdjointDsmc(),
        "CustomLaw": ad.CustomLaw({"scale": 1.0}, lambda p, noise: noise, lambda p, noise, cotangent: {}),
        "DsmcType": ad.DsmcType(),
        "FiniteDifference": ad.FiniteDifference(),
        "Flow": flow,
        "Gaussian": start,
        "Grid": ad.Grid(),
        "LeastSquares": ad.LeastSquares([(moment, None)], [1]),
        "MaxwellGas": ad.MaxwellGas(),
        "Moment": moment,
        "MomentAdjoint": ad.MomentAdjoint(),
        "Objective": ad.Objective([(moment, None)], sum, lambda means: [1]),
        "Observable": ad.Observable(lambda v: v[:, 0], lambda v: 0 * v + [1, 0, 0]),
        "Polynomial": ad.Polynomial({(2, 0, 0): 1}),
        "Problem": ad.Problem(start, moment, **sizes),
        "Profile": ad.Profile("density", 0.5),
        "Run": run,
        "Samples": ad.Samples(run.velocities),
        "Slab": slab,
        "VSSGas": ad.VSSGas.named("argon", number_density=1e21),
        "Wall": slab.lower,
        "estimate()": ad.estimate(start, moment, **sizes),
        "Flow.estimate()": flow.estimate("lower.heat"),
        "Flow.settings": flow.settings,
    }


def members(instance):
    """Return the signature of each method, and None for any other attribute."""
    found = {name: getattr(instance, name) for name in dir(instance) if not name.startswith("_")}
    return {name: signature(member) if inspect.ismethod(member) else None for name, member in found.items()}


def flags(command):
    """Return the flags and the choices in a command's help."""
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        main([command, "--help"])
    headings = "\n".join(re.findall(r"^  (-.*?)(?:  |$)", output.getvalue(), re.MULTILINE))
    choices = [choice for group in re.findall(r"{(.*?)}", headings) for choice in group.split(",")]
    return sorted({*re.findall(r"--[a-z-]+", headings), *choices})


def surface():
    called = [name for name in ad.__all__ if name not in MADE_BY_THE_LIBRARY and not name.endswith(RAISED)]
    return {
        "names": sorted(ad.__all__),
        "signatures": {name: signature(getattr(ad, name)) for name in called},
        "members": {name: members(instance) for name, instance in instances().items()},
        "flags": {command: flags(command) for command in COMMANDS},
    }
