"""The committed snapshot opens, is small, and shows what the docs say that it shows."""

import numpy as np
from helpers import EXACT_GRADIENTS, ROOT

from adjoint_dsmc.study import paper
from adjoint_dsmc.study.loading import load_config
from adjoint_dsmc.study.report.audit import audit
from adjoint_dsmc.study.summaries import load
from adjoint_dsmc.support.settings_file import read_settings

FOLDER = ROOT / "results" / "published"


def test_it_is_small_and_comes_from_its_configuration():
    assert sum(path.stat().st_size for path in FOLDER.rglob("*") if path.is_file()) < 10**7
    assert load_config(read_settings(FOLDER / "config.yaml")) == load_config(
        read_settings(ROOT / "config/published.yaml")
    )


def test_its_verdicts_follow_from_its_summaries():
    verdicts = audit({path.stem: load(path) for path in FOLDER.glob("*.nc")})
    printed = [" ".join(line.split()) for line in (FOLDER / "verdicts.txt").read_text().splitlines()[1:]]
    assert printed == [f"{verdict.outcome} {verdict.claim}" for verdict in verdicts]


def test_table_6_is_the_papers_and_the_improved_grid_is_within_a_hundredth():
    published, improved = load(FOLDER / "grid.nc").gradient.values
    np.testing.assert_allclose(published, paper.TABLE_6.value, atol=3e-5, rtol=0)  # as docs/findings.md says
    np.testing.assert_allclose(improved, EXACT_GRADIENTS, atol=0.01)
