"""The `pyfap` command."""

import os
import sys

from pyfap.base.errors import InputError
from pyfap.cli.interrupts import INTERRUPTED_EXIT_CODE, on_interrupt


def main() -> None:
    # An import that is cut short can fail in any way, and nothing is at stake yet.
    with on_interrupt(lambda: os._exit(INTERRUPTED_EXIT_CODE)):
        from pyfap.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="pyfap")
    except (InputError, ImportError) as error:
        print(f"pyfap: error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED_EXIT_CODE)
    except MemoryError:
        print("pyfap: error: there is not enough memory for this problem", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
