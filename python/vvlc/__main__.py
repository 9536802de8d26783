"""The `vvlc` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and returns its exit status."""
    # The command's own handler would pass Ctrl-C on to Python's, which would print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command_line(["vvlc", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
