"""On a real Dask cluster of worker processes on loopback."""

import json
import os
import shutil
import time
from pathlib import Path
from types import SimpleNamespace

import h5py
import psutil
import pytest
from distributed import Client, LocalCluster

import vvlc
from vvlc import _cluster, _native, _scenario
from vvlc._parcel import Parcel


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        yield client


def assert_same_bits(first, second):
    with h5py.File(first) as ours, h5py.File(second) as theirs:
        assert dict(ours.attrs) == dict(theirs.attrs)
        assert set(ours) == set(theirs)
        for name in ours:
            assert ours[name][...].tobytes() == theirs[name][...].tobytes(), name


def running(client):
    """The process ids of the workers that are computing."""
    states = client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executing_count))
    return [pid for pid, executing in states.values() if executing]


def test_a_killed_worker_and_vanished_files_change_nothing(client, tmp_path):
    inputs = tmp_path / "inputs"
    inputs.mkdir()
    (inputs / "drive.csv").write_text("t,x,y\n0,-40,-3\n4,-12,-3\n")
    (inputs / "study.yaml").write_text("""
scene: street_corner
runs: 12
actors: {tx: {track: {file: drive.csv}}}
sweep: {weather.visibility: [50, 200, 1 km]}
""")
    vvlc.simulate(inputs / "study.yaml", output=tmp_path / "local.h5").close()
    killed, heard = [], []

    def sabotage(done, total):
        heard.append((done, total))
        if done and not killed and (busy := running(client)):
            killed.append(busy[0])
            psutil.Process(busy[0]).kill()
        if done:
            # From here on, only what was shipped can be read.
            shutil.rmtree(inputs, ignore_errors=True)

    vvlc.simulate(inputs / "study.yaml", output=tmp_path / "cluster.h5", client=client, progress=sabotage).close()
    assert killed and not inputs.exists()
    assert heard[-1] == (36 * 401, 36 * 401)
    assert_same_bits(tmp_path / "local.h5", tmp_path / "cluster.h5")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cluster.h5", "local.h5"]


def test_sumo_files_are_shipped(client, repository, tmp_path):
    scenario, overrides = repository / "scenarios/sumo.yaml", {"time.step": 2, "runs": 2}
    vvlc.simulate(scenario, overrides, output=tmp_path / "local.h5")
    vvlc.simulate(scenario, overrides, output=tmp_path / "cluster.h5", client=client)
    assert_same_bits(tmp_path / "local.h5", tmp_path / "cluster.h5")


def test_random_values_and_connections_are_those_of_one_machine(client, repository, tmp_path):
    scenario, overrides = repository / "scenarios/monte-carlo.yaml", {"runs": 9, "time.step": 0.5}
    overrides |= {"random.actors.leader.emitters.brake.spectrum": {"choice": ["red", "amber"]}}
    vvlc.simulate(scenario, overrides, output=tmp_path / "local.h5")
    vvlc.simulate(scenario, overrides, output=tmp_path / "cluster.h5", client=client)
    assert_same_bits(tmp_path / "local.h5", tmp_path / "cluster.h5")


def test_the_warning_of_many_shards_is_given_once(client, facing, temporary_folder):
    with pytest.warns(vvlc.VvlcWarning, match="channel.max_delay") as caught:
        vvlc.simulate(facing, {"channel.max_delay": "5 ns"}, runs=3, client=client)
    assert sum("channel.max_delay" in str(warning.message) for warning in caught) == 1
    assert not list(temporary_folder.iterdir())


def test_a_bad_output_is_refused_before_the_cluster_works(client, facing, tmp_path):
    with pytest.raises(vvlc.InputError, match="is a folder"):
        vvlc.simulate(facing, output=tmp_path, client=client, progress=lambda *_: pytest.fail("it has begun"))


def test_ctrl_c_stops_the_workers(client):
    def interrupt(done, total):
        if running(client):
            raise KeyboardInterrupt

    hours = {"time.duration": 1000, "scene.street_corner.w1_count": 500_000, "output.cir": False}
    with pytest.raises(KeyboardInterrupt):
        vvlc.simulate("street_corner", hours, client=client, progress=interrupt)
    for _ in range(600):
        if not running(client):
            return
        time.sleep(0.1)
    pytest.fail("a worker is still computing")


@pytest.fixture
def break_workers(client):
    """Makes some workers fail, as on a full disk, once they have computed so many shards."""

    def patch(good_shards):
        from vvlc._parcel import Parcel

        sound = Parcel.sound = getattr(Parcel, "sound", Parcel.unpack)
        left = iter(range(good_shards or 0))

        def unpack(parcel, folder):
            if good_shards is not None and next(left, None) is None:
                raise OSError("the scratch disk is full")
            return sound(parcel, folder)

        Parcel.unpack = unpack

    client.wait_for_workers(2)
    yield lambda count, after: client.run(patch, after, workers=sorted(client.nthreads())[:count])
    client.run(patch, None)


SHORT = {"time.duration": 0.1, "runs": 12}


def test_the_shards_of_a_broken_worker_go_to_another(client, break_workers, tmp_path):
    break_workers(1, after=0)
    vvlc.simulate("street_corner", SHORT, output=tmp_path / "cluster.h5", client=client).close()
    vvlc.simulate("street_corner", SHORT, output=tmp_path / "local.h5").close()
    assert_same_bits(tmp_path / "local.h5", tmp_path / "cluster.h5")


def test_finished_shards_outlast_a_failure_and_are_resumed(client, break_workers, tmp_path):
    job = {"scenario": "street_corner", "overrides": SHORT, "output": tmp_path / "a.h5", "client": client}
    break_workers(2, after=2)
    with pytest.raises(vvlc.RunError, match="did not finish shard .* the scratch disk is full") as caught:
        vvlc.simulate(**job)
    assert "4 of 12 shards are in" in caught.value.__notes__[0]
    with pytest.raises(vvlc.InputError, match="another scenario"):
        vvlc.simulate(**job, seed=1, resume=True)

    # Between them, the workers now manage just the shards that are missing.
    break_workers(2, after=4)
    heard = []
    vvlc.simulate(**job, resume=True, progress=lambda done, _: heard.append(done)).close()
    assert heard[0] == heard[-1] // 3
    vvlc.simulate("street_corner", SHORT, output=tmp_path / "local.h5").close()
    assert_same_bits(tmp_path / "local.h5", tmp_path / "a.h5")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.h5", "local.h5"]


@pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")
@pytest.mark.parametrize("links", ["all", "lit"])
def test_one_run_is_cut_by_time_and_resumed(client, break_workers, town, links, tmp_path, monkeypatch):
    monkeypatch.setattr(_cluster, "_SHORTEST_TIME_SHARD_SECONDS", 1e-9)
    overrides = {"output.links": links, "time.step": 0.1}
    job = {"scenario": town, "overrides": overrides, "output": tmp_path / "a.h5", "client": client}
    break_workers(2, after=2)
    with pytest.raises(vvlc.RunError) as caught:
        vvlc.simulate(**job)
    assert "4 of 16 shards are in" in caught.value.__notes__[0]

    # One worker stays broken, and the split stays that of the first job.
    break_workers(2, after=None)
    break_workers(1, after=0)
    monkeypatch.undo()
    heard = []
    vvlc.simulate(**job, resume=True, progress=lambda *progress: heard.append(progress)).close()
    assert heard[0] in [(7, 31), (8, 31)] and heard[-1] == (31, 31) and len({*heard}) == 13
    vvlc.simulate(town, overrides, output=tmp_path / "local.h5").close()
    assert_same_bits(tmp_path / "local.h5", tmp_path / "a.h5")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.h5", "local.h5"]


@pytest.mark.parametrize(
    ("snapshots", "seconds", "size", "count"),
    [(400, 0.3, 1e6, 1), (400, 5.5, 1e6, 5), (400, 1e4, 1e6, 40), (7, 1e4, 1e6, 7), (400, 5.5, 2**35, 128)],
)
def test_a_run_is_cut_as_far_as_that_is_worthwhile(snapshots, seconds, size, count):
    study = SimpleNamespace(runs=1, estimate=lambda: (seconds, size))
    assert _cluster._shard_count(study, snapshots, capacity=10) == count


def test_the_estimate_of_a_size_is_near(tmp_path):
    study = _scenario.read("street_corner", [])
    study.run(tmp_path / "a.h5", 1, lambda *_: None, [])
    assert study.estimate()[1] == pytest.approx((tmp_path / "a.h5").stat().st_size, rel=0.5)


def test_shards_that_took_long_are_set_aside(client, break_workers, tmp_path):
    job = {"scenario": "street_corner", "overrides": SHORT, "output": tmp_path / "a.h5", "client": client}
    break_workers(2, after=1)
    with pytest.raises(vvlc.RunError):
        vvlc.simulate(**job)
    receipt = next(tmp_path.glob("*/*.json"))
    receipt.write_text(json.dumps(json.loads(receipt.read_text("utf-8")) | {"work_seconds": 90}))
    break_workers(2, after=None)
    with pytest.warns(vvlc.VvlcWarning, match="1.5 minutes .* kept as .*a.h5.partial-shards-1"):
        vvlc.simulate(**job)
    assert len(list(tmp_path.glob("a.h5.partial-shards-1/*.h5"))) == 2


@pytest.mark.parametrize("path", ["C:\\Users\\Zoë\\my drives\\a.csv", "\\\\server\\share\\a.csv"])
def test_workers_take_the_paths_of_a_windows_client(path, tmp_path, monkeypatch):
    track = tmp_path / "a.csv"
    track.write_text("t,x,y\n0,-40,-3\n4,-12,-3\n")
    scenario = {"scene": "street_corner", "runs": 2, "actors": {"tx": {"track": {"file": str(track)}}}}
    study = _native.Study.from_text(json.dumps(scenario), [], {})
    study.run(tmp_path / "local.h5", 1, lambda *_: None, [])
    parcel = Parcel(study)
    parcel.yaml = json.dumps(scenario).replace(json.dumps(str(track)), json.dumps(path))
    parcel.hashes, parcel.blocks = {path: parcel.hashes[str(track)]}, {path: parcel.blocks[str(track)]}
    shards = [tmp_path / name / "shard.h5" for name in ["w", "a worker with a long path " * 4 + "x"]]
    for index, shard in enumerate(shards):
        shard.parent.mkdir()
        monkeypatch.chdir(shard.parent)
        parcel.unpack(Path.cwd()).run(shard, 1, lambda *_: None, [], (index, 2))
    study.merge(shards, tmp_path / "cluster.h5", lambda *_: None, [])
    assert_same_bits(tmp_path / "local.h5", tmp_path / "cluster.h5")
