"""On a real Dask cluster of worker processes on loopback."""

import os
import shutil
import signal
import time

import h5py
import pytest
from distributed import Client, LocalCluster

import vvlc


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
            os.kill(busy[0], signal.SIGKILL)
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


def test_the_warning_of_many_shards_is_given_once(client, facing, temporary_folder):
    with pytest.warns(vvlc.VvlcWarning, match="channel.max_delay") as caught:
        vvlc.simulate(facing, {"channel.max_delay": "5 ns"}, runs=3, client=client)
    assert sum(warning.category is vvlc.VvlcWarning for warning in caught) == 1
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
