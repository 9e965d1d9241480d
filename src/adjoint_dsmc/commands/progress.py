"""A study's progress in one line, read from what Snakemake prints.

Every rule has the resource `expected_seconds`. A dry run gives their total, and the pace so far gives the time left.
"""

import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from pathlib import Path

from tqdm import tqdm

from ..support.console import remark, show

LOG = Path(".snakemake", "study.log")
MOST_CAUSES = 5
_EXPECTED = re.compile(r"\bexpected_seconds=(\d+)")
_RUNS_NOTHING = re.compile(
    r"-[a-z]*n[a-z]*|--(dry-?run|unlock|report|lint|help|list.*|.*summary|.*dag|.*graph)(=.*)?|-h"
)


class Progress:
    """The share of the expected time that is done."""

    def __init__(self, plan: str) -> None:
        expected = list(map(int, _EXPECTED.findall(plan)))
        self.jobs = len(expected)
        self.total = sum(expected)
        self.finished = 0
        self.done = 0.0
        self._running: dict[str, tuple[int, float]] = {}
        self._job = ""

    def read(self, line: str, now: float) -> None:
        if found := re.match(r"\s+jobid: (\d+)", line):
            self._job = found[1]
        elif found := _EXPECTED.search(line):
            self._running[self._job] = int(found[1]), now
        elif (found := re.match(r"Finished jobid: (\d+)", line)) and found[1] in self._running:
            self.done += self._running.pop(found[1])[0]
            self.finished += 1

    def share(self, now: float) -> float:
        """Count running jobs too, each by its time on a core so far, but never as quite finished."""
        running = list(self._running.values())
        speed = min(1, (os.cpu_count() or 1) / max(1, len(running)))
        partly = sum(min(0.9 * expected, speed * (now - began)) for expected, began in running)
        return min(1, (self.done + partly) / self.total)


def run_with_progress(command: list[str]) -> int:
    """Where there is no job to follow, as in a dry run or after a bad setting, Snakemake speaks for itself."""
    if any(map(_RUNS_NOTHING.fullmatch, command[3:])):
        os.execv(sys.executable, command)
    began = time.monotonic()
    progress = Progress(
        subprocess.run([*command[:3], "--dry-run", *command[3:]], capture_output=True).stdout.decode(errors="replace")
    )
    if not progress.jobs:
        os.execv(sys.executable, command)

    remark(f"Running {progress.jobs} jobs. The full log is {LOG}")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as study:
        reader = threading.Thread(target=_record, args=(study.stdout, progress))
        reader.start()
        try:
            _follow(reader, progress)
        finally:  # after Ctrl-C, which Snakemake sees too, let it stop its jobs and unlock the folder
            reader.join()
    lines = LOG.read_text(errors="surrogateescape").splitlines()
    for warning in dict.fromkeys(re.findall(r"(?m)Warning: .*", "\n".join(lines))):
        remark(warning)
    if study.returncode:
        remark("\n".join([*causes(lines), f"The study failed. The full log is {LOG}"]))
    else:
        show("\n".join(_verdicts(lines)))
        remark(_time_taken(began))
    return study.returncode


def _time_taken(began: float) -> str:
    used = os.times()
    cpu_seconds = used.user + used.system + used.children_user + used.children_system
    elapsed = time.monotonic() - began
    return f"This took {elapsed / 60:.1f} minutes, and {cpu_seconds / 60:.1f} minutes of CPU time on this machine."


def _record(output: Iterable[bytes], progress: Progress) -> None:
    with LOG.open("wb", buffering=0) as log:
        for line in output:
            log.write(line)
            progress.read(line.decode(errors="replace"), time.monotonic())


def _follow(reader: threading.Thread, progress: Progress) -> None:
    """A terminal gets a bar that moves. A file gets a line for each tenth."""
    layout = "{percentage:3.0f}% |{bar}| {desc}, {elapsed} so far, {remaining} left"
    began = time.monotonic()
    share = 0.0
    tenths = 0
    with tqdm(total=1, bar_format=layout, smoothing=0, disable=None, dynamic_ncols=True) as bar:
        while reader.is_alive():
            reader.join(0.5)
            now = time.monotonic()
            jobs = f"{progress.finished} of {progress.jobs} jobs"
            share = max(share, progress.share(now))
            if not bar.disable:
                bar.n = share
                bar.set_description_str(jobs)
            elif int(10 * share) > tenths:
                tenths = int(10 * share)
                remark(tqdm.format_meter(share, 1, now - began, 80, jobs, ascii=True, bar_format=layout))


def _verdicts(lines: list[str]) -> list[str]:
    headings = ("Verdicts on", "This is not the paper's", "Checks against", "Designs", "Results of your cases and fits")
    first = [k for k, line in enumerate(lines) if line.startswith(headings)]
    last = [k for k, line in enumerate(lines) if line.startswith("Report: ")]
    return lines[first[0] : last[-1] + 1] if first and last else ["Done."]


def causes(lines: list[str]) -> list[str]:
    """Name each failed job with the last line of its own log. Without a failed job, give the end of the study's."""
    failed = {}
    rule = ""
    for line in lines:
        if found := re.match(r"\s*Error in (?:rule|group) (\S+):", line):
            rule = found[1]
        elif rule and (found := re.match(r"\s+log: (.*?\.log)\b", line)):
            log = Path(found[1])
            last = log.read_text("utf-8").strip().rpartition("\n")[2] if log.is_file() else ""
            cause = (
                last
                if last.startswith("Error: ")
                else "It left no message. It may have been killed for its memory or time."
            )
            failed[log] = f"Rule {rule} failed; its log is {log}\n  {cause}"
            rule = ""
    more = [f"{len(failed) - MOST_CAUSES} more jobs failed."] if len(failed) > MOST_CAUSES else []
    return [*list(failed.values())[:MOST_CAUSES], *more] or lines[-15:]
