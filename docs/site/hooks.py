"""Gathers the site's pages, writes the reference, and turns equations into MathML, which needs no script or network."""

import html
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File, Files
from pygments.formatters import HtmlFormatter

import adjoint_dsmc as ad

ROOT = Path(__file__).parents[2]
PAGES = (
    "README.md",
    "config/README.md",
    "docs/*/*.md",
    "docs/tutorials/*.png",
    "docs/*.svg",
    "docs/notebooks/*",
    "docs/site/*.css",
    "CITATION.cff",
)
PUBLISHED = ("verdicts.txt", "report.html", "figures/*.png", "tables/*.md", "designs/*/design.png")
EQUATION = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)


def _reference() -> str:
    public = [f"{getattr(ad, name).__module__}.{name}" for name in ad.__all__]
    extras = [
        f"adjoint_dsmc.{name}.differentiable\n    options: {{show_root_full_path: true}}" for name in ("jax", "torch")
    ]
    return "\n\n".join(["# Docstrings", *(f"::: {name}" for name in (*public, *extras))])


def on_files(files: Files, config: Any) -> Files:
    of_theme = [file for file in files if file.src_dir != config.docs_dir]
    patterns = (*PAGES, *(f"results/published/{pattern}" for pattern in PUBLISHED))
    paths = [path.relative_to(ROOT).as_posix() for pattern in patterns for path in sorted(ROOT.glob(pattern))]
    ours = [File(path, str(ROOT), config.site_dir, use_directory_urls=False) for path in paths]
    generated = [
        File.generated(config, "docs/reference/docstrings.md", content=_reference()),
        File.generated(config, "docs/site/colours.css", content=HtmlFormatter().get_style_defs(".highlight")),
    ]
    return Files([*of_theme, *ours, *generated])


def on_page_content(content: str, **_: Any) -> str:
    def mathml(found: re.Match[str]) -> str:
        equation = convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")
        return f"<p>{equation}</p>" if found[1] == "div" else equation

    return EQUATION.sub(mathml, content)
