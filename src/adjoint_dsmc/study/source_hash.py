"""A fingerprint of the code that a job runs. Snakemake does not notice an edit to an imported package by itself."""

import ast
import functools
import hashlib
import importlib.util
from pathlib import Path

_SOURCES = Path(__file__).parents[2]


def _file(module: str) -> Path:
    return _SOURCES / f"{module.replace('.', '/')}.py"


@functools.cache
def _read(module: str) -> tuple[str, list[str]]:
    """Return a module's code without its comments, docstrings and layout, and the modules of ours that it imports."""
    tree, imported = ast.parse(_file(module).read_bytes()), []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            imported += [name for name in (base, *(f"{base}.{a.name}" for a in node.names)) if _file(name).is_file()]
        elif isinstance(body := getattr(node, "body", None), list):
            body[:] = [
                line for line in body if not (isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant))
            ]
    return ast.dump(tree), imported


@functools.cache
def source_hash(module: str) -> str:
    """Hash a module, all that it imports from this package, and the page templates named after any of them."""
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
