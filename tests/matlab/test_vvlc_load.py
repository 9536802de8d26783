"""Octave loads real traces, and gets what h5py gets."""

import fcntl
import re
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io

# The axes all differ in length: 5 runs, 7 times, 4 detectors, 2 emitters, 6 actors, 9 rays, 3 components.
UNEQUAL = """
name: Straße
seed: 18446744073709551615
runs: 5
time: {duration: 0.6, step: 0.1}
channel: {max_delay: 200 ns}
output: {component_cir: true, rays: true}
walls:
  wall: {from: [-10, 5], to: [40, 5], height: 4, reflectivity: 0.5, scatterers: {count: 6}}
actors:
  car: {speed: 5, emitters: {left: {offset: [0, 0.5, 1]}, right: {offset: [0, -0.5, 1]}}}
  Mäst 光:
    position: [30, 0]
    heading: 180
    detectors:
      a: {offset: [0, 0, 1], area: 1 cm^2, fov: 80, ambient: night}
      bb: {offset: [0, 0, 2], area: 1 cm^2, fov: 80}
      ccc: {offset: [0, 0, 3], area: 1 cm^2, fov: 80}
      dark: {azimuth: 180, area: 1 cm^2, fov: 10}
  crowd: {position: [15, -3], scatterers: {count: 3, reflectivity: 0.5}}
  x: {}
  y: {}
  z: {}
"""
ONE_OF_EACH = """
time: {duration: 0}
channel: {bounces: 0}
output: {component_cir: true}
actors:
  a: {emitters: {e: {}}, detectors: {d: {offset: [5, 0], azimuth: 180, area: 1 cm^2, fov: 80}}}
"""
SWEPT = UNEQUAL + "sweep: {actors.car.speed: [1, 2], actors.car.emitters.left.pattern: [low_beam, high_beam]}"
CONNECTED = """
daylight: {azimuth: 180, elevation: 20}
connections: {Straße: {from: car/left, to: Mäst 光}, b: {from: car, to: Mäst 光/a}}
random: {actors.car.speed: {uniform: [1, 9]}, actors.car.emitters.left.pattern: {choice: [low_beam, high_beam]}}
"""
# Links come and go as the cars pass each other. One detector of each has a receiver.
PASSING = """
runs: 2
time: {duration: 3, step: 0.5}
channel: {range: 30, max_delay: 200 ns, delay_step: 10 ns, accuracy: draft}
output: {component_cir: true, rays: true, angles: true, paths: 3}
planes: {road: {from: [-20, -8], to: [80, 8], reflectivity: 0.1}}
walls: {wall: {from: [0, 6], to: [60, 6], height: 4, reflectivity: 0.5, scatterers: {count: 3}}}
maps: {street: {from: [0, -4], to: [40, 4], z: 0.7, step: 4, azimuth: 180, area: 1 cm^2, fov: 60}}
actors:
""" + "".join(
    f"  car{number}: {{type: car, {start}, emitters: [head_left, tail_left], "
    "detectors: {front: {ambient: night}, rear: {}}}\n"
    for number, start in enumerate(
        ["position: [0, -2], speed: 9", "position: [20, -2], speed: 5", "position: [70, 2], heading: 180, speed: 12"]
    )
)
ONLY_A_MAP = """
time: {duration: 0}
actors: {a: {emitters: {e: {}}}}
maps: {ahead: {from: [4, -1], to: [10, 1], z: 0, step: 1, azimuth: 180, area: 1 cm^2, fov: 60}}
"""
LIT = ["--set", "output.links=lit"]
STAND_INS = Path(__file__).parent / "stand_ins"


@pytest.fixture
def octave(workshop, program):
    def evaluate(code):
        code = f"addpath('{workshop.root / 'matlab'}'); set(0, 'DefaultFigureVisible', 'off');\n{code}"
        command = [program("octave-cli", "octave"), "--norc", "--no-history", "--quiet", "--eval", code]
        ended = subprocess.run(command, cwd=workshop.folder, capture_output=True, text=True, errors="replace")
        assert ended.returncode == 0, ended.stderr
        return ended

    return evaluate


def copy_for_stand_ins(trace):
    """With reversed axes, in the stored types. Text goes as rows of bytes, with its padding."""

    def stored(value):
        value = np.asarray(value.encode() if isinstance(value, str) else value)
        return value.reshape(-1, 1).view(np.uint8) if value.dtype.kind == "S" else value.T

    with h5py.File(trace) as file:
        copy = {
            "attributes": {name: stored(value) for name, value in file.attrs.items()},
            "datasets": {name: stored(dataset) for name, dataset in file.items()},
            "shapes": {name: np.array([dataset.shape[::-1]]) for name, dataset in file.items()},
        }
    scipy.io.savemat(f"{trace}.mat", copy, oned_as="column", long_field_names=True)


@pytest.fixture(params=["load", "h5read"])
def load(request, workshop, octave):
    """`vvlc_load` on either branch. Text comes back as its bytes, which a MAT file would recode."""

    def loaded(trace, options="", call="vvlc_load({})"):
        setup = ""
        if request.param == "h5read":
            copy_for_stand_ins(trace)
            setup = f"addpath('{STAND_INS}');"
        ended = octave(f"""{setup} trace = {call.replace("{}", f"'{trace.name}'{options}", 1)};
            for [value, name] = trace
                if ischar(value), trace.(name) = uint8(value); end
                if iscellstr(value), trace.(name) = cellfun(@uint8, value, 'UniformOutput', false); end
            end
            save('-v6', 'loaded.mat', '-struct', 'trace');""")
        return scipy.io.loadmat(workshop.folder / "loaded.mat"), ended

    return loaded


def assert_holds(loaded, name, expected):
    found = loaded[name]
    if expected.dtype.kind == "S":
        assert found.shape == (len(expected), 1), name
        assert [cell.tobytes() for cell in found[:, 0]] == expected.tolist()
    else:
        rank = max(2, expected.ndim)
        assert found.dtype == np.float64, name
        assert found.shape + (1,) * (rank - found.ndim) == expected.shape + (1,) * (rank - expected.ndim), name
        np.testing.assert_array_equal(found.reshape(expected.shape), expected, err_msg=name)


def assert_holds_all(loaded, file):
    for name in file.keys() - {"metadata", "metadata_row"}:
        assert_holds(loaded, name, file[name][...])
    for name, value in file.attrs.items():
        found = loaded[name].tobytes().decode() if isinstance(value, str) else loaded[name].ravel().tolist()
        assert found == (value if isinstance(value, str) else np.ravel(value).tolist()), name


@pytest.mark.parametrize(
    ("scenario", "flags"),
    [
        (UNEQUAL, []),
        (UNEQUAL, ["--runs", "1"]),
        (ONE_OF_EACH, []),
        (ONE_OF_EACH, ["--runs", "3"]),
        (SWEPT, []),
        (UNEQUAL + CONNECTED, ["--set", "output.angles=true", "--shard", "1/2"]),
        (PASSING, LIT),
        (PASSING, [*LIT, "--runs", "1", "--shard", "1/3"]),
        (ONE_OF_EACH, [*LIT, "--shard", "1/2"]),
        (ONLY_A_MAP, []),
        (ONLY_A_MAP, LIT),
    ],
    ids=["unequal", "one run", "one of each", "only runs", "swept", "connected and random"]
    + ["lit", "time shard", "shard without a run", "only a map", "only a map, lit"],
)
def test_every_dataset_and_attribute_arrives(workshop, load, scenario, flags):
    trace = workshop.run(scenario, *flags)
    loaded, ended = load(trace)
    assert "warning" not in ended.stderr
    with h5py.File(trace) as file:
        assert_holds_all(loaded, file)


def test_a_trace_of_the_first_release_arrives(workshop, load):
    trace = Path(shutil.copy(workshop.root / "tests/fixtures/version-1.h5", workshop.folder))
    with h5py.File(trace) as file:
        assert_holds_all(load(trace)[0], file)


def test_attributes_arrive_from_a_copy_in_another_layout(workshop, load):
    thresholds = "sweep: {channel.outage_ber: {from: 1e-9, to: 0.1, count: 600, spacing: log}}"
    with h5py.File(workshop.run(ONE_OF_EACH + thresholds, "--seed", str(2**64 - 3))) as file:
        with h5py.File(workshop.folder / "copy.h5", "w", libver="earliest") as copy:
            copy.update({name: dataset[...] for name, dataset in file.items()})
            copy.attrs.update(file.attrs)
        assert_holds_all(load(workshop.folder / "copy.h5")[0], file)


def test_a_part_is_read(workshop, load):
    trace = workshop.run(UNEQUAL)
    loaded, ended = load(trace, ", 'runs', [4, 2], 'times', (1:7) > 4, 'datasets', {'cir', 'speed'}")
    with h5py.File(trace) as file:
        for name in "cir", "speed":
            assert_holds(loaded, name, file[name][...][[3, 1], 4:])
        assert_holds(loaded, "time", file["time"][4:])
    assert_holds(loaded, "run", np.array([3, 1]))
    assert "dc_gain" not in loaded
    assert ended.stdout in ("", "h5read /cir [1 1 1 5 2] [201 2 4 3 3]\nh5read /speed [1 5 2] [6 3 3]\n")


@pytest.mark.parametrize("done", [[7, 3, 0, 0, 0], [4, 0, 0, 0, 0], [0, 0, 0, 0, 0]])
def test_a_partial_trace_gives_its_finished_part_and_says_so(workshop, load, done):
    trace = workshop.run(UNEQUAL)
    workshop.cut_short(trace, done)
    loaded, ended = load(trace)
    assert f"is partial: {sum(done)} of 35 snapshots" in ended.stderr and not loaded["complete"].item()
    with h5py.File(trace) as file:
        for name in "cir", "position", "dc_gain":
            expected = file[name][...][: np.count_nonzero(done), : max(done)]
            expected[1:, done[1] :] = np.nan
            assert_holds(loaded, name, expected)


def assert_holds_links(loaded, matrix, tx, rx, done=None, is_lit=True):
    """Against the trace of all links. `tx` and `rx` are indices."""
    with h5py.File(matrix) as file:
        assert {name for name in loaded if name.startswith("lit")} == set()
        dark = file["dc_gain"][...][:, :, rx][:, :, :, tx] == 0
        for name, dataset in file.items():
            if dataset.ndim < 2 and name not in ("tx", "rx"):
                continue
            expected = dataset[...]
            for axis, scales in enumerate(dataset.dims):
                chosen = {"/tx": tx, "/rx": rx}.get(scales[0].name if scales else dataset.name)
                expected = expected if chosen is None else expected.take(chosen, axis)
            if is_lit and re.match("distance|ray_delay|departure|arrival", name):
                expected[dark] = np.nan
            if done and dataset.ndim > 1:
                expected[1, done[1] :] = np.nan
            assert_holds(loaded, name, expected)


MIMO = "{'car2/head_left', 'car1/tail_left', 'car0/head_left'}, {'car1/rear', 'car0/front'}"


@pytest.mark.parametrize(
    ("call", "tx", "rx"),
    [
        (f"vvlc_link({{}}, {MIMO})", [4, 3, 0], [3, 0]),
        ("vvlc_link(vvlc_load({}), 'car2/head_left', 'car0/front')", [4], [0]),
    ],
    ids=["matrix from a path", "link from a struct"],
)
def test_links_are_those_of_the_matrix(workshop, load, call, tx, rx):
    matrix, lit = workshop.run(PASSING, name="all"), workshop.run(PASSING, *LIT, name="lit")
    assert_holds_links(load(matrix, call=call)[0], matrix, tx, rx, is_lit=False)
    loaded = load(lit, call=call)[0]
    assert_holds_links(loaded, matrix, tx, rx)
    assert loaded["dc_gain"].any() and not loaded["dc_gain"].all()


def test_a_trace_without_dark_values_gives_the_same_links(workshop, load):
    matrix, lit = workshop.run(PASSING, name="all"), workshop.run(PASSING, *LIT, name="lit")
    loaded = load(lit, call=f"vvlc_link(rmfield(vvlc_load({{}}), 'dark'), {MIMO})")[0]
    for name, wanted in load(matrix, call=f"vvlc_link({{}}, {MIMO})")[0].items():
        if re.search("cir|gain|db|power|ber", name):
            np.testing.assert_array_equal(loaded[name], wanted, err_msg=name)


def test_links_are_read_in_pieces_from_a_partial_trace_whose_lists_differ_in_length(workshop, load):
    small = shutil.copytree(workshop.root / "matlab", workshop.folder / "small")
    (small / "private/pieces.m").write_text((small / "private/pieces.m").read_text("utf-8").replace("2^22", "50"))
    matrix, lit = workshop.run(PASSING, name="all"), workshop.run(PASSING, *LIT, name="lit")
    workshop.cut_short(lit, [7, 3])
    with h5py.File(lit, "r+") as file:
        file["lit"].resize(file["lit"].size + 5, 0)
        file["lit_cir"].resize(file["lit"].size + 2, 2)
    loaded, ended = load(lit, call=f"0; addpath('small'); trace = vvlc_link({{}}, {MIMO})")
    assert_holds_links(loaded, matrix, [4, 3, 0], [3, 0], done=[7, 3])
    # The count of each read ends with its times and its runs.
    assert all(line.endswith(" 1 1]") for line in ended.stdout.splitlines() if "lit_cir" in line)


def test_a_part_of_the_lists_keeps_what_says_which_link_a_value_is_of(workshop, load):
    matrix, lit = workshop.run(PASSING, name="all"), workshop.run(PASSING, *LIT, name="lit")
    call = f"vvlc_link(vvlc_load({{}}), {MIMO})"
    loaded = load(lit, ", 'runs', 2, 'times', [7, 1], 'datasets', {'snr_db'}", call)[0]
    with h5py.File(matrix) as file:
        assert_holds(loaded, "snr_db", file["snr_db"][...][np.ix_([1], [6, 0], [3, 0], [4, 3, 0])])
    assert "cir" not in loaded


@pytest.mark.parametrize("flags", [[], LIT], ids=["all", "lit"])
def test_the_links_that_are_ever_lit_are_listed(workshop, load, flags):
    loaded = load(workshop.run(PASSING, *flags), call="vvlc_lit_links({})")[0]
    with h5py.File(workshop.run(PASSING, name="all")) as file:
        gains = file["dc_gain"][...]
        peaks = gains.max(axis=(0, 1))
        order = np.argsort(-peaks, axis=None, kind="stable")[: np.count_nonzero(peaks)]
        rx, tx = np.unravel_index(order, peaks.shape)
        assert_holds(loaded, "tx", file["tx"][...][tx])
        assert_holds(loaded, "rx", file["rx"][...][rx])
    assert_holds(loaded, "peak_gain", peaks[rx, tx])
    assert_holds(loaded, "snapshots", (gains > 0).sum(axis=(0, 1))[rx, tx])


def test_a_wrong_link_gets_advice(workshop, octave):
    workshop.run(PASSING, *LIT)
    cases = {
        "t, 'car1/head_lft', 'car0/rear'": "there is no emitter 'car1/head_lft'; did you mean 'car1/head_left'?",
        "t, 'car1/head_left', {'car0/rear', 'xyz'}": "there is no detector 'xyz'",
        "t, t.tx([1, 2, 1]), t.rx": "'car0/head_left' is given twice, but a matrix has each emitter once",
        "t, 1, 1": "give the emitter by its name, or several in a cell array",
        "t, t.tx, t.rx, 'runs', 1": "options go with the path of a trace; for a struct, give them to vvlc_load",
        "setfield(t, 'lit_tx', t.lit_tx(:, 2:3, :)), t.tx, t.rx": "lit_tx no longer has the size of its axes; "
        "pick the links before you cut it",
    }
    attempt = 'try, vvlc_link({}); catch failure, disp(strtok(failure.message, "\\n")); end\n'
    ended = octave("t = vvlc_load('trace.h5');" + "".join(map(attempt.format, cases)))
    assert ended.stdout.splitlines() == list(cases.values())


@pytest.mark.parametrize(
    ("scenario", "link", "words"),
    [
        (PASSING, "", "Delay (ns)"),
        (PASSING, ", 'car0/front', 'car2/head_left'", "car2/head_left to car0/front"),
        (ONLY_A_MAP, "", "DC gain (dB) from a/e"),
    ],
    ids=["strongest", "by name", "only a map"],
)
def test_the_example_draws_a_trace_of_lit_links(workshop, octave, scenario, link, words):
    workshop.run(scenario, *LIT)
    octave(f"plot_drive('trace.h5'{link}); print('-dsvg', 'drive.svg');")
    assert words in (workshop.folder / "drive.svg").read_text(encoding="utf-8")


def test_a_trace_loads_while_its_job_holds_the_lock(workshop, octave):
    with workshop.run(ONE_OF_EACH).open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert octave("disp(vvlc_load('trace.h5').rx{1})").stdout == "a/d\n"


def test_a_trace_loads_while_it_is_written(workshop, octave):
    slow = ["--runs", "200", "--set", "output.cir=false", "--set", "scene.street_corner.w1_count=1000000"]
    command = [workshop.binary, "run", "street_corner", "--threads", "1", "-o", "a.h5", *slow]
    with subprocess.Popen(command, cwd=workshop.folder) as job:
        try:
            while not (workshop.folder / "a.partial.h5").exists():
                assert job.poll() is None
                time.sleep(0.01)
            ended = octave("do, t = vvlc_load('a.partial.h5'); until ~isempty(t.run), disp(t.dc_gain(1) > 0)")
        finally:
            job.kill()
    assert ended.stdout == "1\n" and "is partial" in ended.stderr


def test_what_cannot_be_loaded_gets_a_clear_error(workshop, octave):
    trace = workshop.run(ONE_OF_EACH)
    (workshop.folder / "cut.h5").write_bytes(trace.read_bytes()[:9000])
    with h5py.File(workshop.folder / "other.h5", "w") as file:
        file["x"] = [1.0]
    with h5py.File(workshop.run(ONE_OF_EACH, name="newer"), "r+") as file:
        # So many that their index needs a second level.
        file.attrs.update({f"later_{index}": index for index in range(40)}, format_version=3)
    cases = {
        "'newer.h5'": "vvlc:newerVersion newer.h5 has format version 3",
        "'missing.h5'": "vvlc:unreadable cannot read missing.h5",
        "'cut.h5'": "vvlc:unreadable cut.h5 is damaged",
        "'trace.yaml'": "vvlc:notATrace trace.yaml is not a vvlc trace",
        "'other.h5'": "vvlc:notATrace other.h5 is not a vvlc trace",
        "'trace.h5', 'runs', 0": "vvlc:usage 'runs' must be indices from 1 to 1",
        "'trace.h5', 'run', 1": "vvlc:usage the options are",
        "'trace.h5', 'datasets', 'gain'": "vvlc:usage 'datasets' has 'gain'",
    }
    attempt = "try, vvlc_load({}); catch failure, disp([failure.identifier, ' ', failure.message]); end\n"
    lines = octave("".join(map(attempt.format, cases))).stdout.splitlines()
    assert [line[: len(start)] for line, start in zip(lines, cases.values(), strict=True)] == list(cases.values())


def test_the_manuals_examples_run(workshop, octave):
    for folder in "scenarios", "matlab":
        (workshop.folder / folder).symlink_to(workshop.root / folder)
    manual = (workshop.root / "docs/matlab.md").read_text(encoding="utf-8")
    workshop.vvlc(*re.search(r"```sh\nvvlc (.*)\n```", manual)[1].split())
    blocks = re.findall(r"```matlab\n(.*?)```", manual, re.DOTALL)
    octave("".join(f"{block}print('-dsvg', '{index}.svg'); close all;\n" for index, block in enumerate(blocks)))
    drawn = [(workshop.folder / f"{index}.svg").read_text(encoding="utf-8") for index in range(3)]
    assert "DC gain (dB)" in drawn[0]
    assert all(words in drawn[1] for words in ("tx/e1 to rx/d1", "Speed (m/s)", "Delay (ns)", "pedestrians"))


def test_the_tutorials_example_runs(workshop, octave):
    (workshop.folder / "matlab").symlink_to(workshop.root / "matlab")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (workshop.root / "docs/tutorial.md").read_text("utf-8"), re.DOTALL))
    (workshop.folder / "stop.yaml").write_text(blocks["yaml"], encoding="utf-8")
    workshop.vvlc("run", "stop.yaml")
    octave(blocks["matlab"] + "print('-dsvg', 'stop.svg');")
    assert "SNR (dB)" in (workshop.folder / "stop.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(("scenario", "link"), [(ONE_OF_EACH, "1, 1"), (UNEQUAL, "4, 2")], ids=["one of each", "dark"])
def test_the_example_copes_with_little_to_draw(workshop, octave, scenario, link):
    workshop.run(scenario)
    ended = octave(f"plot_drive('trace.h5', {link}); disp(get(get(gca(), 'YLabel'), 'String'))")
    assert ended.stdout == "Delay spread (ns)\n"


@pytest.mark.parametrize("flags", [[], LIT], ids=["all", "lit"])
def test_a_cameras_images_have_one_form(workshop, load, flags):
    scenario = PASSING.replace("detectors:", "cameras: [front, rear], detectors:")
    with h5py.File(workshop.run(scenario)) as file:
        names = "image_centre", "pixel_snr_db", "camera_bit_rate"
        lamps = np.isfinite(file["image_centre"][:, :, 2, :, 0]).any(axis=(0, 1))
        expected = {name: file[name][:, :, 2][:, :, lamps] for name in names} | {"tx": file["tx"][...][lamps]}
    assert 0 < lamps.sum() < lamps.size
    options = ", 'car1/front', 'datasets', {'image_centre', 'pixel_snr_db', 'camera_bit_rate'}"
    trace = workshop.run(scenario, *flags)
    loaded, _ = load(trace, options, "vvlc_images({})")
    for name, values in expected.items():
        assert_holds(loaded, name, values)
    grid, _ = load(trace, ", 'car1/front'", "vvlc_unstack(vvlc_images({}))")
    assert_holds(grid, "image_centre", expected["image_centre"])
    assert "seen_tx" not in load(trace, ", 'car0/head_left', 'car1/rear'", "vvlc_link({})")[0]


def test_vvlc_run_passes_text_as_text_and_numbers_whole(workshop, octave):
    name, words = "-a $(touch x) `touch y` %PATH% '\"ß;&.yaml", 'a "b" $HOME \\ %s\n光 # [1, 2]'
    (workshop.folder / name).write_text(ONE_OF_EACH + "weather: {rain: 50}")
    (workshop.folder / "texts").write_text(f"{name}|{words}", encoding="utf-8")
    (program := workshop.folder / "the $program's name").symlink_to(workshop.binary)
    ended = octave(f"""
        texts = strsplit(fileread('texts'), '|');
        setenv('VVLC', '{str(program).replace("'", "''")}');
        eye = struct('offset', [pi, 0], 'area', '2 cm^2');
        trace = vvlc_run(texts{{1}}, 'description', texts{{2}}, 'actors.a.detectors.d', eye, 'weather', [], ...
                         'output.cir', false, 'seed', intmax('uint64'), '--threads', 1, ...
                         '--plot', true, '--output', 'kept.h5');
        assert(trace.dc_gain, 2e-4 / pi^3, -1e-6);
        trace = vvlc_run('street_corner', 'time.step', single(0.1), 'time.duration', 0.05);
        try, vvlc_run('street_corner', 'time.stop', 1); catch failure, disp(failure.message); end""")
    assert "unknown key `stop`" in ended.stdout and "longer than" in ended.stderr
    assert (workshop.folder / "kept.html").exists()
    assert not {"x", "y", "output"} & {path.name for path in workshop.folder.iterdir()}
    with h5py.File(workshop.folder / "kept.h5") as file:
        assert (file.attrs["description"], file.attrs["seed"], "cir" in file) == (words, 2**64 - 1, False)
        assert repr(np.pi) in file.attrs["scenario"]


@pytest.mark.parametrize("flags", [[], ["--shard", "1/4"]], ids=["whole", "shard"])
def test_a_sweep_is_unstacked_as_in_python(workshop, load, flags):
    import vvlc

    trace = workshop.run(SWEPT.replace("[1, 2]", "[3, 1, 2]"), "--runs", "3", *flags)
    loaded, _ = load(trace, call="vvlc_unstack(vvlc_load({}))")
    grid = vvlc.unstack_sweep(vvlc.load(trace))
    assert grid.dc_gain.isnull().any() == bool(flags) and "run" not in loaded
    for name in "dc_gain", "position", "draw", "sweep_actors_car_speed":
        assert_holds(loaded, name, grid[name].values)
    assert_holds(
        loaded, "sweep_actors_car_emitters_left_pattern", grid.sweep_actors_car_emitters_left_pattern.values.astype("S")
    )
