"""The files that come with the package: the workflow, its configuration and the examples."""

from pathlib import Path

from .files import PathLike


def project_folder() -> Path:
    """Return the folder of the Snakefile: inside an installed wheel, or at the top of a checkout."""
    package = Path(__file__).parents[1]
    return package / "project" if (package / "project").is_dir() else package.parents[1]


def own_or_shipped(path: PathLike) -> Path:
    """Return a file of the user's; or, if there is none by that name, the example that has it."""
    own, shipped = Path(path).expanduser(), project_folder() / path
    return shipped if not own.exists() and shipped.is_file() else own
