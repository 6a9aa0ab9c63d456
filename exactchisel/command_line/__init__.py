"""The `exactchisel` command. `docs/command-line.md` is its manual."""

import sys
import warnings
from collections.abc import Sequence

from exactchisel.command_line.commands import COMMANDS
from exactchisel.command_line.options import parse_options
from exactchisel.command_line.output import check_destinations, deliver, show

__all__ = ["main"]

BAD_INPUT = 2
INTERRUPTED = 130  # as a shell reports Ctrl-C


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return 0 for any answer, 1 if `verify` fails, and 2 for bad input.

    >>> main(["classify", "centroid"])
    centroid: rank 2 on 3 modes over QQ...
    0
    """
    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = _show_note
            options = parse_options(sys.argv[1:] if argv is None else argv)
            check_destinations(options)
            answer = COMMANDS[options.command](options)
            deliver(answer, options)
            return answer.status
    except SystemExit:  # how argparse ends --help and --version
        show("", sys.stdout, end="")
        return 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        message = "ran out of memory"
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except (TypeError, ValueError) as error:
        message = str(error)
    show(f"exactchisel: error: {message}", sys.stderr)
    return BAD_INPUT


def _show_note(message: Warning | str, *_: object, **__: object) -> None:
    show(f"exactchisel: note: {message}", sys.stderr)
