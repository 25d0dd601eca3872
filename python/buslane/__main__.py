"""The `buslane` command."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # The command handles Ctrl-C itself. Python's handler would wait for it to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    as_module = __name__ == "__main__"
    program = [sys.executable, "-m", "buslane"] if as_module else [os.path.abspath(sys.argv[0])]
    return _native.command(program, sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
