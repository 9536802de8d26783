"""A C program uses the C library, under valgrind."""

import subprocess

import h5py

SCENARIO = """
time: {duration: 3, step: 0.1}
channel: {bounces: 0}
actors:
  a: {type: car, emitters: {lamp: {offset: [0, 0, 2], power: 0.1}}}
  b:
    type: car
    position: [20, 0]
    detectors: {eye: {offset: [0, 0, 2], azimuth: 180, area: 1 cm^2, fov: 60, bandwidth: 1 MHz, ambient: night}}
connections: {it: {from: a, to: b}}
"""


#: bevy_ecs keeps the names of system sets in one table for the whole process. It points into the middle of its blocks.
SUPPRESSION = "{\n names\n Memcheck:Leak\n match-leak-kinds: possible\n ...\n fun:*bevy_ecs*Interner*\n}\n"


def test_the_interface_works_and_leaks_nothing(workshop, program):
    (workshop.folder / "drive.yaml").write_text(SCENARIO)
    (workshop.folder / "known").write_text(SUPPRESSION)
    library = workshop.binary.parent
    build = [program("cc"), "-std=c99", "-Wall", "-Wextra", "-Werror", workshop.root / "c/test.c"]
    check = [program("valgrind"), "--quiet", "--leak-check=full", "--error-exitcode=9", "--suppressions=known"]
    for command in (
        [*build, f"-L{library}", f"-Wl,-rpath,{library}", "-lvvlc_c", "-lm", "-o", "test"],
        [*check, "./test", "drive.yaml"],
    ):
        ended = subprocess.run(command, cwd=workshop.folder, capture_output=True, text=True)
        assert ended.returncode == 0, ended.stderr
    # The steps up to 2 s were recorded, although the program never asked for them.
    with h5py.File(workshop.folder / "recorded.h5") as trace:
        assert trace["dc_gain"].shape == (1, 21, 1, 1) and trace["dc_gain"][0, :4].min() > 0
