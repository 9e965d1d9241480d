"""Printing that never fails, whatever the locale, and whether or not anybody still reads it."""

import codecs
import contextlib
import io
import os
import sys
import unicodedata
from collections.abc import Callable, Iterator
from typing import Any, TextIO

_SPELLINGS = {"±": "+/-", "−": "-", "⟨": "<", "⟩": ">", "…": "...", "√": "sqrt", "∂": "d", "·": "*"}


def _spelt(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].title() if "CAPITAL" in name else name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode() or "?"
    return f"^{plain}" if name.startswith("SUPERSCRIPT") else plain


def _spell_out(error: Any) -> tuple[str | bytes, int]:
    character = error.object[error.start]
    if "\udc80" <= character <= "\udcff":  # a byte of a file's name that the locale could not decode
        return os.fsencode(character), error.start + 1
    return _spelt(character), error.start + 1


def tolerate_any_locale() -> None:
    """From now on, spell out in ASCII what the terminal's encoding lacks."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def _print(text: str, stream: TextIO) -> None:
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:  # as after `| head`; the work goes on, and its files are still saved
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def show(text: str) -> None:
    """Print a result."""
    _print(text, sys.stdout)


def remark(text: str) -> None:
    """Print progress, a warning or an error."""
    _print(text, sys.stderr)


@contextlib.contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function that is told how much is done of how much. On a terminal, a bar appears after a second."""
    from tqdm import tqdm

    layout = "{percentage:3.0f}% |{bar}| {n_fmt} of {total_fmt} {unit}, {remaining} left"
    with tqdm(
        total=1,
        unit=what,
        unit_scale=what.startswith("particle"),
        bar_format=layout,
        delay=1,
        disable=None,
        leave=False,
    ) as bar:

        def report(done: int, total: int) -> None:
            with bar.get_lock():
                bar.total = total
                bar.update(done - bar.n)

        yield report
