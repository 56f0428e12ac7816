"""The `relume` command."""

import os
import shutil
import signal
import sys
import time

from . import _core


def main() -> int:
    # The command has its own handler, which saves the work so far.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # What `farm` has the nodes run.
    program = (shutil.which("relume") or "relume") if sys.argv[0].endswith(".py") else os.path.abspath(sys.argv[0])
    # Python's own start counts towards --time.
    return _core.main(["relume", *sys.argv[1:]], time.thread_time(), program)
