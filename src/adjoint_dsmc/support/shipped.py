"""The files that come with the package: the workflow, its configuration and the examples."""

from pathlib import Path

from .checks import InputError, suggestion
from .files import PathLike


def project_folder() -> Path:
    """Return the folder of the Snakefile: inside an installed wheel, or at the top of a checkout."""
    package = Path(__file__).parents[1]
    return package / "project" if (package / "project").is_dir() else package.parents[1]


def own_or_shipped(path: PathLike) -> Path:
    """Return a file of the user's; or, if there is none by that name, the example that has it."""
    own = Path(path).expanduser()
    shipped = project_folder() / path
    return shipped if not own.exists() and shipped.is_file() else own


def case_path(name: str) -> Path:
    """Return a case's file. A bare name, such as couette, stands for an example."""
    examples = {path.stem: path for path in sorted(project_folder().glob("config/cases/*.yaml"))}
    path = own_or_shipped(name)
    if name in examples and not path.is_file():
        return examples[name]
    if name.isidentifier() and not path.exists():
        raise InputError(f"there is no file or example {name}; {suggestion(name, examples)}")
    return path
