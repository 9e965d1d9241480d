"""The files that a command is asked to write. They are checked before any work is done, and each is tried after it."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ..support.checks import InputError
from ..support.files import PathLike, require_writable
from ..support.problems import Problems, problems_of

PLOT_ENDINGS = (".png", ".pdf", ".svg")
PLOT_FLAGS = ("--plot", "--draw", "--sensitivity")


def check_outputs(inputs: Sequence[PathLike | None], outputs: Mapping[str, str | None]) -> None:
    """`outputs` are by their flags. None is a file that was not asked for."""
    taken = {Path(path).resolve() for path in inputs if path}
    problems = Problems()
    for flag, name in outputs.items():
        if name is None:
            continue
        if (path := Path(name).resolve()) in taken:
            problems.add(f"the inputs and {', '.join(outputs)} must be different files, but {flag} is {name}")
        if flag in PLOT_FLAGS and path.suffix.lower() not in PLOT_ENDINGS:
            problems.add(f"{flag} must end in one of {', '.join(PLOT_ENDINGS)}")
        if flag == "--vtk" and path.suffix.lower() != ".vtu":
            problems.add("--vtk must end in .vtu, by which ParaView knows the format")
        taken.add(path)
        with problems.noting():
            require_writable(name)
    problems.refuse()


def save_each(options: Mapping[str, str], savers: Mapping[str, Callable[[str], None]]) -> None:
    """Save each output that the options name. One that fails does not stop the others."""
    problems = Problems()
    for key, save in savers.items():
        try:
            if key in options:
                save(options[key])
        except OSError as error:
            problems.add(str(error))
        except InputError as error:
            problems.found += [f"cannot make {options[key]}: {problem}" for problem in problems_of(error)]
    problems.refuse()
