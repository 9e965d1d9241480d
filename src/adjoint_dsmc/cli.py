"""The arguments of `adjoint-dsmc`."""

import argparse
import contextlib
import functools
import importlib
import importlib.metadata
import re
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .support import units
from .support.checks import InputError
from .support.console import remark, tolerate_any_locale
from .support.memory import out_of_memory


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # argparse takes -inf and -1e-3 for flags, and has no public setting for that.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)


def _number(text: str) -> int | float:
    """Read 1000000, 1_000_000 and 1e6 alike."""
    try:
        return int(text) if text.replace("_", "").isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number") from None


def _in(si: str) -> Callable[[str], float]:
    """Return a reader of numbers that may carry a unit, such as 4.11Å or "20 °C"."""

    def read(text: str) -> float:
        try:
            return units.number_in(si, f"'{text}'", text)
        except InputError as error:
            hint = ". Join a unit to its number, as in 20°C" if text[:1].isalpha() or text[:1] == "°" else ""
            raise argparse.ArgumentTypeError(f"{error}{hint}") from None

    return read


def _add_simulation(parser: argparse.ArgumentParser, temperature: str, dt: str) -> None:
    parser.add_argument(
        "--temperature", type=_in("K"), nargs="+", metavar="T", help=f"one or three numbers: {temperature}"
    )
    parser.add_argument("--particles", type=_number, help="particles in a run (default: 1e6)")
    parser.add_argument(
        "--dt", type=_in("s"), help=f"time step (default: 0.1/max(1, collision rate); for a real gas, {dt})"
    )
    parser.add_argument("--seed", type=_number, help="decides all random numbers (default: 0)")
    parser.add_argument("--runs", type=_number, help="independent runs behind the sampling error (default: 8)")
    parser.add_argument("--threads", type=_number, help="threads, which change no result (default: 1; for flows, all)")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    gas = parser.add_argument_group(
        "gas", "Maxwell molecules have k/m = 1. For a real gas, a number is in SI units unless it has its own: 4.11Å."
    )
    gas.add_argument(
        "--gas",
        help="maxwell (default), helium, neon, argon, krypton, xenon or their symbols, vss for your own, "
        "or SPARTA's files as in air.species:N2; with --case also nitrogen, oxygen, hydrogen, air and others",
    )
    gas.add_argument("--collision-rate", type=_in("s-1"), help="of Maxwell molecules (default: 1)")
    gas.add_argument("--number-density", type=_in("m-3"), help="of a real gas, in 1/m³")
    for name, si, meaning in (
        ("mass", "kg", "of a molecule, in kg"),
        ("diameter", "m", "at the reference temperature, in m"),
        ("omega", "1", "the viscosity's exponent"),
        ("alpha", "1", "the scattering exponent"),
        ("reference-temperature", "K", "in K"),
    ):
        gas.add_argument(f"--{name}", type=_in(si), help=f"{meaning}; replaces the named gas's own")


def _add_flow(flow: argparse.ArgumentParser) -> None:
    flow.add_argument(
        "case",
        metavar="CASE.yaml",
        help="the gas and its boundaries, or an example's name: couette, cylinder and others",
    )
    flow.add_argument("--resume", action="store_true", help="continue the stored flow whose .nc file is given as CASE")
    flow.add_argument(
        "--sweep",
        action="append",
        metavar="KEY=V1,V2",
        help="print a row for each value of a key, as in pressure=1,10,100; repeat it for every combination of several",
    )
    flow.add_argument("--of", nargs="+", metavar="RESULT", help="what to print with its sensitivities: upper.heat")
    flow.add_argument("--tolerance", type=_in("1"), help="the fluxes' relative standard error (default: 0.01)")
    flow.add_argument("--seed", type=_number, help="decides all random numbers (default: 0)")
    flow.add_argument("--threads", type=_number, help="threads, which change no result (default: all cores)")
    flow.add_argument("--json", action="store_true", help="print every result and gradient as JSON")
    flow.add_argument("--save-json", metavar="FILE.json", help="save that JSON")
    flow.add_argument("--netcdf", metavar="FILE.nc", help="save the results, the profiles or fields, and the tape")
    flow.add_argument("--plot", metavar="FILE.png", help="save a plot of the profiles, or a domain's fields")
    flow.add_argument("--sensitivity", metavar="FILE.png", help="save a plot of where to push a domain's walls")
    flow.add_argument("--vtk", metavar="FILE.vtu", help="save a domain's fields and its walls' loads for ParaView")
    flow.add_argument(
        "--draw", metavar="FILE.png", help="only draw a domain as it was understood, and state what it will cost"
    )


def _add_design(design: argparse.ArgumentParser) -> None:
    design.add_argument(
        "case", metavar="CASE.yaml", help="a domain with a section 'design', or an example's name: strut, nose or duct"
    )
    design.add_argument(
        "--folder", help="where it saves each trial and the result, and from where it goes on (default: CASE-design)"
    )
    design.add_argument("--modes", type=_number, help="splines through which the wall moves (default: 16)")
    design.add_argument("--tolerance", type=_in("1"), help="that of the last flows (default: 0.005)")
    design.add_argument("--iterations", type=_number, help="the most shapes to try (default: 28)")
    design.add_argument("--seed", type=_number, help="decides all random numbers (default: 0)")
    design.add_argument("--threads", type=_number, help="threads, which change no result (default: all cores)")
    design.add_argument("--json", action="store_true", help="print the gain and the last shape as JSON")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="adjoint-dsmc", description="Gradients of the Boltzmann equation by adjoint DSMC.")
    parser.add_argument("--version", action="version", version=importlib.metadata.version("adjoint-dsmc"))
    commands = parser.add_subparsers(dest="command", required=True)

    epilog = "All other arguments go to Snakemake, such as --cores 4, --dry-run or --config dt=0.05."
    run = commands.add_parser("run", help="run the study in the current folder", epilog=epilog, allow_abbrev=False)
    run.add_argument(
        "--preset",
        choices=["quick", "default", "paper", "applications", "user"],
        default="default",
        help="the study's sizes; applications compares gases, walls and domains with references, and designs "
        "three shapes; user runs only the cases, designs and fits that your --configfile lists",
    )
    run.add_argument(
        "--configfile",
        "--configfiles",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="changes to the preset",
    )
    run.add_argument("--progress", action="store_true", help="show a progress bar in place of Snakemake's log")
    run.add_argument("--profile", help="slurm, workstation, or a Snakemake profile of your own")

    gradient = commands.add_parser("gradient", help="print a gradient with its standard error", allow_abbrev=False)
    gradient.add_argument("--objective", default="m4_x", help="T_x … m4_z, or powers such as 2,2,0 (default: m4_x)")
    gradient.add_argument("--t-final", type=_in("s"), help="final time (default for Maxwell molecules: 2)")
    gradient.add_argument("--wrt", nargs="+", metavar="NAME", help="temperature (default), and parameters of the gas")
    methods = ["adjoint_dsmc", "moment_adjoint", "dsmc_type", "grid", "finite_difference"]
    gradient.add_argument(
        "--method", choices=methods, help="differentiate whole runs by this method, in place of replicas"
    )
    gradient.add_argument("--tolerance", type=_in("1"), help="run until the relative standard errors are below this")
    gradient.add_argument("--degree", type=_number, help="of the moment adjoint's polynomials (default: 6)")
    _add_simulation(gradient, "the start's (default for Maxwell molecules: 0.5 1 1)", "a small one")

    _add_flow(commands.add_parser("flow", help="print a flow's fluxes and sensitivities", allow_abbrev=False))

    _add_design(commands.add_parser("design", help="find a better shape for a wall", allow_abbrev=False))

    fit = commands.add_parser("fit", help="fit walls, a gas or a start to observations", allow_abbrev=False)
    fit.add_argument(
        "file",
        help="a table, as text or .xlsx, of observable, value and optionally uncertainty, with the time or the "
        "case's settings",
    )
    fit.add_argument(
        "--free",
        nargs="+",
        metavar="NAME",
        help="what to fit: temperature (default), T_x, T_y, T_z, or parameters of the gas; with --case, "
        "accommodation (default), any parameter of the case such as lower.temperature, or a constant offset",
    )
    fit.add_argument("--case", metavar="CASE.yaml", help="fit a steady flow between these walls, or in this domain")
    fit.add_argument("--tolerance", type=_in("1"), help="with --case: each prediction's relative standard error")
    fit.add_argument(
        "--bounds", nargs=3, action="append", default=[], metavar=("NAME", "LOWER", "UPPER"), help="may be repeated"
    )
    fit.add_argument("--iterations", type=_number, help="the most trials (default: 30)")
    fit.add_argument("--history", metavar="FILE.nc", help="save the fit and its trials as netCDF")
    fit.add_argument("--plot", metavar="FILE.png", help="save a plot of the fit")
    _add_simulation(fit, "the first guess, or the values held fixed", "a small one that divides the times")

    examples = commands.add_parser("examples", help="copy the example cases, observations and notebooks")
    examples.add_argument("folder", nargs="?", default="examples", help="where to put them (default: examples)")
    return parser


@contextlib.contextmanager
def _interrupted_by_sigterm(wanted: bool) -> Iterator[None]:
    """Let a scheduler's SIGTERM act as Ctrl-C does, so that what has been sampled is kept."""
    if not wanted or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


def main(argv: Sequence[str] | None = None) -> int:
    tolerate_any_locale()
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command != "run":
        hint = "" if others[0].startswith("-") else ". If that is a unit, join it to its number, as in 4.11Å"
        parser.error(f"unrecognised arguments: {' '.join(others)}{hint}")
    options = {key: value for key, value in vars(arguments).items() if value is not None} | {"others": others}
    if len(options.get("temperature", ())) == 1:
        options["temperature"] = options["temperature"][0]
    try:
        with warnings.catch_warnings(), _interrupted_by_sigterm(arguments.command in ("flow", "fit", "design")):
            warn_once = functools.cache(remark)
            warnings.showwarning = lambda message, *_, **__: warn_once(f"Warning: {message}")
            return importlib.import_module(f".commands.{arguments.command}", __package__).execute(options)
    except (InputError, OSError) as error:
        remark(f"adjoint-dsmc: error: {error}")
        return 2
    except MemoryError as error:
        remark(f"adjoint-dsmc: error: {out_of_memory(error)}")
        return 2
    except KeyboardInterrupt:
        return 130
