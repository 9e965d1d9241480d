"""All that is wrong with some input, gathered so that it can be mended in one go."""

import contextlib
import re
from collections.abc import Iterator, Sequence

from .checks import InputError

MOST_SHOWN = 100


class Refusals(InputError):
    """One problem or more, each on a line of the message."""

    def __init__(self, problems: Sequence[str]) -> None:
        super().__init__(problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        more = [f"and {len(self.problems) - MOST_SHOWN} more"] if len(self.problems) > MOST_SHOWN else []
        return "\n  ".join([f"there are {len(self.problems)} problems:", *self.problems[:MOST_SHOWN], *more])


def problems_of(error: InputError) -> list[str]:
    return error.problems if isinstance(error, Refusals) else [str(error)]


@contextlib.contextmanager
def naming(place: object, joint: str = ": ") -> Iterator[None]:
    """Put a file or a key before the message of any refusal."""
    try:
        yield
    except InputError as error:
        raise Refusals([f"{place}{joint}{problem}" for problem in problems_of(error)]) from None


class Problems:
    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextlib.contextmanager
    def noting(self) -> Iterator[None]:
        """Note a refusal, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.found += problems_of(error)

    def refuse(self) -> None:
        """Raise if there is any problem."""
        if self.found:
            raise Refusals(list(dict.fromkeys(self.found)))


def by_line(path: object, remarks: Sequence[str]) -> list[str]:
    """Name the file before each remark, sort those that begin "line 3: ", and join those that differ only there."""
    lines: dict[str, set[int]] = {}
    others = []
    for remark in remarks:
        if found := re.fullmatch(r"line (\d+): (.*)", remark, re.DOTALL):
            lines.setdefault(found[2], set()).add(int(found[1]))
        else:
            others.append(f"{path}: {remark}")
    placed = []
    for text in sorted(lines, key=lambda text: min(lines[text])):
        first, *later = sorted(lines[text])
        also = f" (also line{'s' * (len(later) > 1)} {as_ranges(later, '-')})" if later else ""
        placed.append(f"{path}, line {first}: {text}{also}")
    return [*others, *placed]


def as_ranges(numbers: Sequence[int], joint: str) -> str:
    """Write ascending numbers as "2-4, 7", with this joint between the ends of a range."""
    present = set(numbers)
    firsts = [number for number in numbers if number - 1 not in present]
    lasts = [number for number in numbers if number + 1 not in present]
    return ", ".join(
        str(first) if first == last else f"{first}{joint}{last}" for first, last in zip(firsts, lasts, strict=True)
    )
