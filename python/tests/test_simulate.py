import gc
import signal
import threading
import warnings
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

import vvlc

ENDLESS = {"runs": 100_000, "output.cir": False}


def gain_at(distance):
    return pytest.approx(1e-4 / (np.pi * distance**2), rel=1e-5)


def test_a_scene_a_file_and_a_dict_give_what_load_gives(tmp_path):
    (tmp_path / "a.yaml").write_text("{scene: street_corner, time: {duration: 20 ms}, seed: 5, runs: 2}")
    vvlc.simulate(tmp_path / "a.yaml", output=tmp_path / "a.h5")
    expected = vvlc.load(tmp_path / "a.h5")
    assert expected.cir.shape[:2] == (2, 3)
    xr.testing.assert_identical(vvlc.simulate(str(tmp_path / "a.yaml"), threads=1), expected)
    xr.testing.assert_equal(vvlc.simulate("street_corner", {"time.duration": "20 ms"}, seed=5, runs=2), expected)
    as_dict = {"scene": "street_corner", "time": {"duration": 0.02}}
    xr.testing.assert_equal(vvlc.simulate(as_dict, seed=np.int64(5), runs=2), expected)


@pytest.mark.parametrize(
    "position",
    [(20, 0), np.array([20.0, 0]), [np.float32(20), np.int8(0)], ["0.02 km", np.array(0)], xr.DataArray([20, 0])],
)
def test_takes_python_and_numpy_values(facing, position):
    overridden = vvlc.simulate(facing, {"actors.b.position": position, "channel.blockage": np.False_})
    facing["actors"]["b"]["position"] = position
    for trace in [overridden, vvlc.simulate(facing)]:
        assert trace.dc_gain[0, 0].item() == gain_at(20)


def test_single_precision_keeps_its_decimal_value(facing):
    assert vvlc.simulate(facing, {"time": {"duration": 1, "step": np.float32(0.1)}}).sizes["time"] == 11


@pytest.mark.parametrize("text", ["a: b # c", '"quoted"', "null", "two\nlines\t\x85\u2028🚗\x7f\\", ""])
def test_text_stays_text(facing, text):
    assert vvlc.simulate(facing, {"description": text}).attrs["description"] == text
    assert vvlc.simulate(facing | {"description": text}).attrs["description"] == text


def test_none_removes_a_key():
    trace = vvlc.simulate("street_corner", {"time.duration": 0, "actors.pedestrians": None})
    assert trace.actor.values.tolist() == ["tx", "rx"]


def test_paths_start_from_the_working_folder(facing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("drive.csv").write_text("t,x,y,heading\n0,5,0,0\n1,5,0,0\n")
    for file in ["drive.csv", Path("drive.csv")]:
        facing["actors"]["a"]["track"] = {"file": file}
        assert vvlc.simulate(facing).dc_gain[0, 0].item() == gain_at(5)


def test_bad_arguments_are_named(facing):
    with pytest.raises(TypeError, match=r"scenario.time.step\[0\]: a scenario cannot hold a complex"):
        vvlc.simulate(facing | {"time": {"step": [1j]}})
    with pytest.raises(TypeError, match="time.duration: a scenario cannot hold a timedelta64"):
        vvlc.simulate(facing, {"time.duration": np.timedelta64(5, "ns")})
    with pytest.raises(TypeError, match="overrides are a dict"):
        vvlc.simulate(facing, ["seed=1"])
    with pytest.raises(TypeError, match="a scenario is a path"):
        vvlc.simulate(3)
    with pytest.raises(vvlc.InputError, match="threads must be at least 1"):
        vvlc.simulate(facing, threads=0)
    with pytest.raises(vvlc.InputError, match="actors.a.speed"):
        vvlc.simulate(facing, {"actors.a.speed": np.nan})
    with pytest.raises(vvlc.InputError, match="street_corner"):
        vvlc.simulate("street_croner")
    facing["again"] = facing
    with pytest.raises(vvlc.InputError, match="nested"):
        vvlc.simulate(facing)


def test_failures_are_raised_and_other_files_are_left_alone(facing, tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(vvlc.InputError, match="is not a vvlc trace"):
        vvlc.simulate(facing, output=tmp_path / "notes")
    with pytest.raises(vvlc.RunError, match="cannot write"):
        vvlc.simulate(facing, output=tmp_path / "notes" / "a.h5")
    assert (tmp_path / "notes").read_text("utf-8") == "mine"


def test_warnings_point_at_the_caller_once_each(facing):
    with pytest.warns(vvlc.VvlcWarning) as caught:
        vvlc.simulate(facing, {"actors.b.detectors.eye.area": 1, "channel.max_delay": "5 ns"})
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert "area" in str(caught[0].message) and "channel.max_delay" in str(caught[1].message)


def test_a_small_trace_leaves_no_file(facing, temporary_folder):
    trace = vvlc.simulate(facing)
    assert not list(temporary_folder.iterdir())
    assert trace.dc_gain[0, 0].item() == gain_at(10)


def test_a_large_trace_stays_on_disk_while_it_is_used(facing, temporary_folder):
    cir = vvlc.simulate(facing, {"time.duration": 10, "channel.max_delay": "20 us"}).cir
    gc.collect()
    assert list(temporary_folder.iterdir())
    assert cir[0, -1].sum().item() == gain_at(10)
    del cir
    gc.collect()
    assert not list(temporary_folder.iterdir())


def test_progress_runs_from_nothing_to_all(facing, drawn, capsys):
    heard = []
    vvlc.simulate(facing | drawn, progress=lambda *counts: heard.append(counts))
    assert (heard[0], heard[-1]) == ((0, 10), (10, 10))
    vvlc.simulate(facing, progress=False)
    assert capsys.readouterr() == ("", "")


def test_an_exception_from_progress_stops_the_job(temporary_folder):
    with pytest.raises(ZeroDivisionError) as caught:
        vvlc.simulate("street_corner", ENDLESS, progress=lambda done, total: 1 / 0)
    assert not caught.value.__notes__
    assert not list(temporary_folder.iterdir())


def test_the_gil_is_released_and_ctrl_c_leaves_the_finished_part(tmp_path, ctrl_c):
    partial = tmp_path / "a.partial.h5"

    def interrupt_once_begun():
        # No Python code runs in the job's thread, so this one gets its turn only if the GIL is released.
        while not any(heard):
            pass
        signal.raise_signal(signal.SIGINT)

    heard = {}
    threading.Thread(target=interrupt_once_begun, daemon=True).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        vvlc.simulate("street_corner", ENDLESS, output=tmp_path / "a.h5", threads=1, progress=heard.__setitem__)
    assert str(partial) in caught.value.__notes__[0]
    with pytest.warns(vvlc.PartialTraceWarning):
        trace = vvlc.load(partial)
    with warnings.catch_warnings(action="error"):
        whole = vvlc.simulate("street_corner", {"output.cir": False}, output=tmp_path / "a.h5")
    assert not partial.exists()
    xr.testing.assert_equal(trace.dc_gain[0], whole.dc_gain[0, : trace.sizes["time"]])


def test_a_stopped_job_is_resumed(tmp_path):
    job = {"scenario": "street_corner", "overrides": {"output.cir": False}, "runs": 400, "threads": 1}

    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        vvlc.simulate(**job, output=tmp_path / "a.h5", progress=stop)
    with pytest.raises(vvlc.InputError, match="another scenario"):
        vvlc.simulate(**job, seed=1, output=tmp_path / "a.h5", resume=True)
    heard = []
    resumed = vvlc.simulate(**job, output=tmp_path / "a.h5", resume=True, progress=lambda done, _: heard.append(done))
    assert 0 < heard[0] < heard[-1]
    xr.testing.assert_identical(resumed, vvlc.simulate(**job))
    with pytest.raises(vvlc.InputError, match="needs the `output`"):
        vvlc.simulate(**job, resume=True)


def test_where_open_files_cannot_be_replaced_a_dataset_lets_go_of_its_trace(facing, tmp_path, monkeypatch):
    monkeypatch.setattr("vvlc._file.OPEN_FILES_ARE_FIXED", True)
    path = tmp_path / "a.h5"
    old, other = vvlc.simulate(facing, output=path), vvlc.simulate(facing, output=tmp_path / "b.h5")

    def check_closed(done, total):
        assert str(path) not in [file.path for file in psutil.Process().open_files()]

    vvlc.simulate(facing, {"actors.b.position": [20, 0]}, output=path, progress=check_closed)
    with pytest.raises(vvlc.InputError, match="has been changed"):
        old.dc_gain.load()
    assert other.dc_gain[0, 0].item() == gain_at(10)
