"""The package in processes of its own: the `vvlc` command, and a script on a terminal or in a notebook."""

import os
import signal
import subprocess
import sys
import sysconfig
import time
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import pytest

import vvlc

COMMAND = Path(sysconfig.get_path("scripts"), "vvlc")
unix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals or terminals")


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, encoding="utf-8")


def test_the_command_the_module_and_the_wheel_have_one_version():
    assert command("--version").stdout.split() == ["vvlc", vvlc.__version__]
    assert version("vvlc") == vvlc.__version__


def test_exit_statuses(tmp_path):
    run = ["run", "street_corner", "--set", "time.duration=0", "-o"]
    assert command(*run, tmp_path / "a.h5").returncode == 0
    assert vvlc.load(tmp_path / "a.h5").sizes["time"] == 1
    assert command(*run, tmp_path / "a.h5" / "b.h5").returncode == 1
    assert command("--no-such-flag").returncode == 2


def test_an_exception_has_the_message_of_the_command(tmp_path):
    (tmp_path / "a.yaml").write_text("scene: street_corner\ntime: {duraton: 1}\n")
    refused = command("show", tmp_path / "a.yaml")
    with pytest.raises(vvlc.InputError) as caught:
        vvlc.simulate(tmp_path / "a.yaml")
    assert (refused.returncode, refused.stderr) == (2, f"error: {caught.value}\n")


@unix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_command_cleanly(tmp_path, number):
    partial = tmp_path / "a.partial.h5"
    arguments = ["run", "street_corner", "--runs", "100000", "--threads", "1", "-o", tmp_path / "a.h5"]
    with subprocess.Popen([COMMAND, *arguments], stderr=subprocess.PIPE, encoding="utf-8") as process:
        while not (partial.exists() and partial.stat().st_size) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(number)
        message = process.stderr.read()
    assert process.returncode == 130
    assert "interrupted" in message and "Traceback" not in message
    with pytest.warns(vvlc.PartialTraceWarning):
        vvlc.load(partial)


def test_the_command_does_not_import_xarray():
    script = "import sys, vvlc.__main__; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_every_public_name_exists():
    assert all(hasattr(vvlc, name) for name in vvlc.__all__)


def test_the_stub_matches_the_extension(tmp_path):
    (tmp_path / "mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    arguments = ["-m", "mypy.stubtest", "vvlc._native", "--mypy-config-file", "mypy.ini"]
    subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True)


@unix_only
def test_a_terminal_gets_a_bar():
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    shown = b""
    with subprocess.Popen([sys.executable, "-c", "import vvlc; vvlc.simulate('street_corner')"], stderr=terminal):
        os.close(terminal)
        with suppress(OSError):
            while text := os.read(screen, 4096):
                shown += text
    os.close(screen)
    assert b"0/401" in shown


def test_a_notebook_gets_a_bar():
    from jupyter_client.manager import start_new_kernel

    messages = []
    manager, kernel = start_new_kernel(kernel_name="python3")
    try:
        reply = kernel.execute_interactive("import vvlc; vvlc.simulate('street_corner');", output_hook=messages.append)
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok"
    assert "0/401" in str(messages)
