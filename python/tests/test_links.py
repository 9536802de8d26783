"""Traces of lit links and of maps, against the full matrix of the same town."""

import itertools
import pickle
import shutil

import h5py
import numpy as np
import pytest
import xarray as xr

import vvlc
from vvlc import _lit, _load, _scenario

pytestmark = pytest.mark.filterwarnings("ignore::vvlc.VvlcWarning")

LIT = {"output.links": "lit"}
STUDY = {"runs": 2, "sweep": {"actors.car1.speed": [5, 8]}}
TX, RX = ["car2/head_left", "car1/tail_left", "car0/head_left"], ["car1/rear", "car0/front", "car1/front"]
#: A trace of lit links does not know these of a dark link.
UNSTORED = ("distance", "ray_delay", "departure_azimuth", "departure_elevation", "arrival_azimuth", "arrival_elevation")


@pytest.fixture(scope="module")
def folder(tmp_path_factory, town):
    folder = tmp_path_factory.mktemp("town")
    vvlc.simulate(town | STUDY, output=folder / "all.h5").close()
    vvlc.simulate(town | STUDY, LIT, output=folder / "lit.h5").close()
    return folder


@pytest.fixture
def matrix(folder):
    return vvlc.load(folder / "all.h5")


@pytest.fixture
def lit(folder):
    return vvlc.load(folder / "lit.h5")


def assert_same(found, wanted):
    """Names, axes, types, labels and bits."""
    wanted = wanted.assign({name: wanted[name].where(wanted.dc_gain > 0) for name in UNSTORED})
    assert set(found.variables) == set(wanted.variables) and set(found.coords) == set(wanted.coords)
    for name, variable in found.variables.items():
        assert variable.dtype == wanted[name].dtype and variable.dims == wanted[name].dims, name
        np.testing.assert_array_equal(variable.values, wanted[name].values, err_msg=name)
        assert name in UNSTORED or variable.attrs == wanted[name].attrs, name


def test_the_town_has_links_that_come_and_go(matrix):
    is_lit = matrix.dc_gain.sel(tx=TX, rx=RX) > 0
    assert (is_lit.any("time") & ~is_lit.all("time")).any() and not is_lit.any(["run", "time"]).all()


@pytest.mark.parametrize("piece", [_lit.PIECE, 700])
def test_all_links_together_are_the_matrix(lit, matrix, piece, monkeypatch):
    monkeypatch.setattr(_lit, "PIECE", piece)
    assert_same(vvlc.link(lit, lit.tx, lit.rx), matrix)


@pytest.mark.parametrize(("tx", "rx"), [(TX[0], RX[2]), (TX[1], RX[0]), (TX, RX[1]), (TX[:1], RX), (TX, RX), ([], RX)])
def test_names_select_as_sel_does(lit, matrix, tx, rx):
    wanted = matrix.sel(tx=np.array(tx, str), rx=np.array(rx))
    assert_same(vvlc.link(lit, tx, rx), wanted)
    xr.testing.assert_identical(vvlc.link(matrix, tx, rx), wanted)


SELECTIONS = {
    "one snapshot": lambda trace: trace.isel(run=2, time=3),
    "backwards": lambda trace: trace.isel(run=[3, 0, 3], time=slice(None, None, -2), delay=slice(4, 20)),
    "nothing": lambda trace: trace.isel(time=slice(0)),
    "names": lambda trace: trace.sel(tx=TX[::-1], rx=RX[::-1], component=["road", "los"]),
    "one of each": lambda trace: trace.sel(component="road").isel(bounce=1, delay=9, ray=0),
    "transposed": lambda trace: trace.transpose("time", "run", ...),
    "unstacked": vvlc.unstack_sweep,
    "unstacked with a gap": lambda trace: vvlc.unstack_sweep(trace.isel(run=[0, 1, 3])),
    "in Dask": lambda trace: trace.chunk(run=2),
    "pickled": lambda trace: pickle.loads(pickle.dumps(trace)),
}


@pytest.mark.parametrize("select", SELECTIONS.values(), ids=SELECTIONS)
def test_a_selection_may_come_before_or_after(lit, matrix, select):
    assert_same(vvlc.link(select(lit), TX, RX), select(matrix).sel(tx=TX, rx=RX))
    assert_same(select(vvlc.link(lit, TX, RX)), select(matrix.sel(tx=TX, rx=RX)))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda trace: trace.mean("run"),
        lambda trace: trace.max("time"),
        lambda trace: trace.isel(lit=slice(3)),
        lambda trace: trace.isel(lit=slice(None, None, -1)),
        lambda trace: trace.isel(lit=0),
        lambda trace: trace.coarsen(time=7).mean(),
        lambda trace: trace.drop_vars("tx_index"),
    ],
)
def test_lists_that_have_lost_their_meaning_are_refused(lit, spoil):
    with pytest.raises(vvlc.InputError, match="pick the links before"):
        vvlc.link(spoil(lit), TX, RX).load()


def test_only_the_taps_of_the_link_are_read(lit, monkeypatch):
    sizes, read = {}, _load._Snapshots.read

    def counted(self, key):
        values = read(self, key)
        sizes[self.name] = sizes.get(self.name, 0) + values.size
        return values

    monkeypatch.setattr(_load._Snapshots, "read", counted)
    link = vvlc.link(lit, "car1/tail_left", "car0/front")
    assert "lit_cir" not in sizes
    assert link.cir.isel(run=0, time=2).values.any() and sizes["lit_cir"] == lit.sizes["delay"]


ANALYSES = {
    "frequency_response": vvlc.frequency_response,
    "bandwidth": vvlc.bandwidth,
    "temporal_correlation": vvlc.temporal_correlation,
    "spatial_correlation": vvlc.spatial_correlation,
    "stationary_interval": vvlc.stationary_interval,
    "transmit": lambda trace: vvlc.transmit(trace, np.ones(20), 1e8, start=0.7),
    "singular_values": vvlc.singular_values,
    "capacity": vvlc.capacity,
    "flat capacity": lambda trace: vvlc.capacity(trace, multipath=False),
    "dco_ofdm_rate": vvlc.dco_ofdm_rate,
}


@pytest.mark.parametrize("analyse", ANALYSES.values(), ids=ANALYSES)
def test_each_analysis_takes_links_and_refuses_lists(lit, matrix, analyse):
    xr.testing.assert_identical(analyse(vvlc.link(lit, TX, RX)), analyse(matrix.sel(tx=TX, rx=RX)))
    for lists in lit, lit.sel(tx=TX[0], rx=RX[0]), lit.lit_cir, lit.lit_cir.isel(lit=0):
        with pytest.raises(vvlc.InputError, match=r"first, with vvlc.link\(trace, tx, rx\)"):
            analyse(lists)


@pytest.mark.parametrize(
    ("tx", "rx", "message"),
    [
        ("car1/head_lft", RX, "no emitter `car1/head_lft`; did you mean `car1/head_left`"),
        (TX, ["car3/rear", "car2"], "no detector `car2`; did you mean `car2/"),
        (TX, "xyz", "no detector `xyz`\ndetectors: car0/front, car0/rear"),
        ("car0/front", "car1/tail_left", "give the emitter first"),
        (0, RX, "tx must be a name or a list of names, not 0"),
        (TX + TX[:1], RX, "`car2/head_left` twice"),
    ],
)
def test_a_wrong_name_gets_advice(lit, matrix, tx, rx, message):
    for trace in lit, matrix:
        with pytest.raises(vvlc.InputError, match=message):
            vvlc.link(trace, tx, rx)


@pytest.mark.parametrize("selection", [{}, {"run": 1, "time": 0}, {"rx": 0, "tx": [4, 3]}, {"time": slice(0)}])
def test_the_table_has_each_link_that_is_ever_lit(lit, matrix, selection, monkeypatch):
    monkeypatch.setattr(_lit, "PIECE", 100)
    gains = matrix.dc_gain.isel(selection).to_dataframe() if selection.get("time") != slice(0) else None
    wanted = {} if gains is None else gains[gains.dc_gain > 0].groupby(["tx", "rx"]).dc_gain
    for trace in lit, matrix:
        table = vvlc.lit_links(trace.isel(selection))
        assert table.peak_gain.is_monotonic_decreasing and len(table) == len(wanted)
        assert {(row.tx, row.rx): (row.peak_gain, row.snapshots) for row in table.itertuples()} == {
            pair: (values.max(), len(values)) for pair, values in wanted
        }


@pytest.mark.parametrize("done", [[7, 3, 0, 0], [2, 0, 0, 0], [0, 0, 0, 0]])
def test_a_partial_trace_whose_lists_differ_in_length(folder, tmp_path, done):
    for name in "all.h5", "lit.h5":
        with h5py.File(shutil.copy(folder / name, tmp_path), "r+") as file:
            file.attrs.modify("complete", 0)
            file["snapshots_done"][...] = done
            if name == "lit.h5":
                file["lit"].resize(file["lit"].size + 5, 0)
                file["lit_cir"].resize(file["lit"].size, 2)
                file["lit_part_link"].resize(file["lit_part"].size + 9, 2)
    with pytest.warns(vvlc.PartialTraceWarning, match=f"{sum(done)} of 28 snapshots"):
        lit, matrix = vvlc.load(tmp_path / "lit.h5"), vvlc.load(tmp_path / "all.h5")
    assert_same(vvlc.link(lit, TX, RX), matrix.sel(tx=TX, rx=RX))
    assert vvlc.lit_links(lit).equals(vvlc.lit_links(matrix))


def test_time_shards_are_parts_of_the_run(town, matrix, tmp_path):
    study = _scenario.read(town, _scenario.settings(LIT))
    for index, times in [(0, [0]), (7, [6]), (4, [])]:
        study.run(tmp_path / f"{index}.h5", 1, lambda *_: None, [], (index, 9))
        link = vvlc.link(vvlc.load(tmp_path / f"{index}.h5"), TX, RX)
        if times:
            xr.testing.assert_equal(link.cir.variable, matrix.cir.isel(run=[0], time=times).sel(tx=TX, rx=RX).variable)
        else:
            assert link.cir.values.size == 0


@pytest.mark.parametrize("links", ["all", "lit"])
def test_snapshots_have_the_links_and_maps_of_the_matrix(town, matrix, links, tmp_path):
    drive = vvlc.Simulation(town, {"output.links": links}, output=tmp_path / "steps.h5")
    run = matrix.isel(run=0).load()
    names = [name for name in run.data_vars if {"rx", "tx"} <= {*run[name].dims}]
    for step, now in enumerate(drive):
        wanted = run.isel(time=step)
        for tx, rx in itertools.product(TX, RX):
            link, values = now.link(tx, rx), wanted.sel(tx=tx, rx=rx)
            assert {*dir(link)} == {"tx", "rx", *names} and (link.tx, link.rx) == (tx, rx)
            for name in names:
                is_unstored = links == "lit" and name in UNSTORED and values.dc_gain == 0
                expected = values[name].values * np.float32(np.nan if is_unstored else 1)
                np.testing.assert_array_equal(getattr(link, name), expected, err_msg=name, strict=True)
        assert now.lit_links() == list(zip(*np.nonzero(wanted.dc_gain.values), strict=True))
        for name in "map_street", "map_street_x", "map_street_y":
            np.testing.assert_array_equal(getattr(now, name), wanted[name].values, strict=True)
    recorded = vvlc.link(vvlc.load(tmp_path / "steps.h5"), TX, RX)
    np.testing.assert_array_equal(recorded.component_cir[0], run.component_cir.sel(tx=TX, rx=RX))


def test_a_snapshot_of_lit_links_has_the_lists_of_the_trace(town, lit):
    now, stored = vvlc.Simulation(town, LIT).step(), lit.isel(run=0, time=0)
    stored = stored.isel(lit=slice(int(stored.lit_count)), lit_part=slice(int(stored.lit_part_count)))
    names = [name for name in dir(now) if name.startswith("lit_") and name != "lit_links"]
    assert now.lit_tx.dtype == np.int32 and len(names) == 32
    for name in names:
        np.testing.assert_array_equal(getattr(now, name), stored[name].values, err_msg=name, strict=True)
    with pytest.raises(AttributeError, match=r"only its lit links.*link\(tx, rx\).ber"):
        _ = now.ber
    with pytest.raises(AttributeError, match="links have no 'speed', but tx, rx, cir"):
        _ = now.lit_links()[0].speed
    assert pickle.loads(pickle.dumps(now.link("car1/tail_left", "car0/front"))) == (0, 3)


@pytest.mark.parametrize("links", ["all", "lit"])
def test_a_map_needs_no_detector(links, tmp_path):
    grid = {"from": [4, -1], "to": [10, 1], "z": 0, "step": 1, "azimuth": 180, "area": "1 cm^2", "fov": 60}
    scenario = {"time": {"duration": 0}, "actors": {"a": {"emitters": {"lamp": {}}}}, "maps": {"ahead": grid}}
    trace = vvlc.simulate(scenario, {"output.links": links}, output=tmp_path / "map.h5")
    gain = trace.map_ahead.sel(tx="a/lamp").squeeze()
    x, y = gain.map_ahead_x, gain.map_ahead_y
    assert (x.values.tolist(), y.values.tolist(), x.units) == ([4, 5, 6, 7, 8, 9, 10], [-1, 0, 1], "m")
    np.testing.assert_allclose(gain, (1e-4 * x**2 / np.pi / (x**2 + y**2) ** 2).T, rtol=1e-5)
    assert trace.load().sizes["rx"] == 0 and vvlc.lit_links(trace).empty
    with pytest.raises(vvlc.InputError, match="detectors: none"):
        vvlc.link(trace, "a/lamp", "a/eye")
    assert_opens_without_the_loader(tmp_path / "map.h5")


def assert_opens_without_the_loader(path):
    with h5py.File(path) as file:
        stored = {name: dataset[...] for name, dataset in file.items() if dataset.dtype.kind != "S"}
    for engine in "h5netcdf", "netcdf4":
        with xr.open_dataset(path, engine=engine, decode_timedelta=False) as plain:
            for name, values in stored.items():
                np.testing.assert_array_equal(plain[name].values, values, err_msg=f"{name} by {engine}")
            assert not any("phony" in dim for dim in plain.dims)


def test_plain_xarray_opens_lit_links(folder, tmp_path):
    assert_opens_without_the_loader(shutil.copy(folder / "lit.h5", tmp_path))


def test_a_dark_value_comes_from_the_file_or_else_from_the_declaration(folder, matrix, tmp_path):
    with h5py.File(shutil.copy(folder / "lit.h5", tmp_path), "r+") as file:
        for dataset in file.values():
            for name in {"dark_value", "needs_receiver"} & {*dataset.attrs}:
                del dataset.attrs[name]
        file["lit_mean_delay"].attrs["dark_value"] = -1.0
    found = vvlc.link(vvlc.load(tmp_path / "lit.h5"), TX, RX)
    wanted = matrix.sel(tx=TX, rx=RX)
    np.testing.assert_array_equal(found.mean_delay, wanted.mean_delay.where(wanted.dc_gain > 0, -1))
    np.testing.assert_array_equal(np.isnan(found.gain_error), wanted.dc_gain == 0)
    for name in "cir", "dc_gain", "path_loss_db", "received_power", "snr_db", "ber", "gain_error":
        np.testing.assert_array_equal(found[name], wanted[name], err_msg=name)
