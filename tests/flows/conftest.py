import pytest

from adjoint_dsmc.flows import work
from adjoint_dsmc.flows.slab import groups


@pytest.fixture
def interrupt(monkeypatch):
    """Press Ctrl-C after so many particle-steps."""

    def after(steps):
        report = work.Work.report
        done = []

        def counted(self, more):
            done.append(more)
            if sum(done) > steps:
                raise KeyboardInterrupt
            report(self, more)

        monkeypatch.setattr(groups, "PIECE", 2**21)
        monkeypatch.setattr(work.Work, "report", counted)

    return after
