"""A fingerprint of the code that a job runs. Snakemake does not notice an edit to an imported package by itself."""

import ast
import functools
import hashlib
import importlib.util
from collections.abc import Iterator
from pathlib import Path

_SOURCES = Path(__file__).parents[2]
_PACKAGE = __name__.partition(".")[0]


def _file(module: str) -> Path:
    path = _SOURCES / module.replace(".", "/")
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def _does_nothing(line: ast.stmt) -> bool:
    if isinstance(line, ast.If):
        return isinstance(line.test, ast.Name) and line.test.id == "TYPE_CHECKING"
    return isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant)


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but far quicker, since it enters no expression. Every start of Snakemake waits for this."""
    yield node
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for inner in getattr(node, field, ()):
            yield from _statements(inner)


@functools.cache
def _read(module: str) -> tuple[str, list[str]]:
    """Return a module's code without its comments, docstrings and layout, and the modules of ours that it loads."""
    path = _file(module)
    imported = []
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    tree = ast.parse(path.read_bytes())
    for node in _statements(tree):
        if body := getattr(node, "body", None):
            body[:] = [line for line in body if not _does_nothing(line)]
        elif isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            imported += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    if _PACKAGE in imported:  # it loads its names on first use
        imported.append(f"{_PACKAGE}._public")
    ours = [name for name in imported if name.partition(".")[0] == _PACKAGE and _file(name).is_file()]
    return ast.dump(tree), [*ours, module.rpartition(".")[0] or module]


@functools.cache
def fingerprint(module: str) -> str:
    """Hash a module, all that it loads from this package, and the page templates named after any of them."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _read(name)[1]
    digest = hashlib.sha256()
    for name in sorted(found):
        template = _file(name).with_suffix(".html")
        digest.update(_read(name)[0].encode() + (template.read_bytes() if template.is_file() else b""))
    return digest.hexdigest()[:16]
