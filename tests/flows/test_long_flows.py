"""A long run says how long it will take, and keeps what it has if it is stopped."""

import json

import pytest
from flow_helpers import UNLIKE, assert_close
from helpers import DATA

import adjoint_dsmc as ad
from adjoint_dsmc.cli import main
from adjoint_dsmc.flows import work
from adjoint_dsmc.support import forecast


@pytest.mark.parametrize("options", [{}, {"start": ad.Gaussian(1), "t_final": 0.5}], ids=["steady", "in_time"])
def test_an_interrupted_flow_is_kept_with_honest_errors(interrupt, options, tmp_path):
    options = {**options, "gradients": False}
    whole = ad.simulate_flow(UNLIKE, seed=1, tolerance=0.03, **options).estimate("lower.shear")
    interrupt(4e7)
    with pytest.raises(ad.FlowInterrupted) as caught:
        ad.simulate_flow(UNLIKE, seed=0, tolerance=0.001, **options)
    caught.value.flow.to_netcdf(tmp_path / "flow.nc")
    flow = ad.open_flow(tmp_path / "flow.nc")
    assert not flow.finished
    assert "(unfinished)" in repr(flow)
    found = flow.estimate("lower.shear")
    error = (found.value_standard_error**2 + whole.value_standard_error**2) ** 0.5
    assert_close(found.value, error, whole.value, catches=0.3 * abs(whole.value))


def test_the_command_prints_and_saves_an_interrupted_flow(interrupt, tmp_path, capsys):
    case = tmp_path / "case.yaml"
    case.write_text("{width: 1, lower: {temperature: 1}, upper: {temperature: 1, velocity: 2}, tolerance: 0.001}")
    interrupt(4e7)
    assert main(["flow", str(case), "--threads", "1", "--save-json", str(tmp_path / "flow.json")]) == 130
    assert "(unfinished)" in capsys.readouterr().out
    saved = json.loads((tmp_path / "flow.json").read_text())
    assert saved["finished"] is False
    assert saved["results"]["lower.shear"]["gradient"]["upper.velocity"] > 0


def test_an_interrupt_before_any_sample_is_a_plain_one(interrupt):
    interrupt(0)
    with pytest.raises(KeyboardInterrupt) as caught:
        ad.simulate_flow(UNLIKE, seed=0)
    assert not isinstance(caught.value, ad.FlowInterrupted)


def test_the_expected_time_follows_from_the_speed_so_far(monkeypatch):
    now = [100.0]
    said = []
    monkeypatch.setattr(forecast.time, "monotonic", lambda: now[0])
    counter = work.Work(lambda done, expected: None, said.append)
    counter.expect(590)
    for _ in range(10):
        counter.report(1)
        now[0] += 1
    assert said == ["This flow is expected to take about 10 minutes. Ctrl-C keeps what it has by then."]


def test_the_second_format_opens_with_its_gradients_and_can_be_saved_without_them(tmp_path):
    flow = ad.open_flow(DATA / "format-2" / "flow.nc")
    found = flow.estimate("lower.shear", ["upper.velocity"])
    assert found.gradient["upper.velocity"] == pytest.approx(0.3902242062876062, rel=1e-9)
    flow.to_netcdf(tmp_path / "values.nc", gradients=False)
    assert (tmp_path / "values.nc").stat().st_size < (DATA / "format-2" / "flow.nc").stat().st_size / 3
    again = ad.open_flow(tmp_path / "values.nc").estimate("lower.shear")
    assert (again.value, again.gradient) == (found.value, {})
