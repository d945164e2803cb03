"""Running a command: its output, its warnings and its exit status."""

import importlib
import io
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from gmtp.cli._parser import parsed
from gmtp.common._errors import InputError
from gmtp.common._version import __version__
from gmtp.display._escape import plain

if TYPE_CHECKING:
    from gmtp.cli._output import Output

_HOMES = {
    "form": "form_command",
    "test": "test_command",
    "bounds": "bounds_command",
    "amend": "amend_command",
    "adapt": "adapt_command",
    "example": "example",
    "power": "planning",
    "size": "planning",
    "schedule": "trial_option",
    "plot": "documents",
    "report": "documents",
    "validate": "validate",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return 0 on success, 1 if a validation fails, or 2 on bad input.

    Examples
    --------
    >>> from gmtp.cli import main
    >>> main(["example", "bauer"])
    The clinical trial example...
    0
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe would get the code page of Windows, which lacks most letters.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    options = parsed(arguments)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)
            # Imported only now, so that --help need not wait for NumPy.
            home = importlib.import_module(f"gmtp.cli._{_HOMES.get(options.command, 'commands')}")
            output = getattr(home, f"run_{options.command}")(options)
            # A long table is computed as it is printed, which would be too late for a refusal.
            lines = list(_lines(output, options, [])) if options.strict else None
        notes = list(dict.fromkeys(str(warning.message) for warning in caught))
        if notes and options.strict:
            raise InputError(f"With --strict, a warning is a refusal. {' '.join(notes)}")
        output.write_files()
        for note in notes:
            print(f"gmtp: warning: {plain(note)}", file=sys.stderr)
        sys.stdout.writelines(lines or _lines(output, options, notes))
        sys.stdout.flush()
    except InputError as error:
        print(f"gmtp: error: {plain(str(error))}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # The last flush must not fail again.
        return 141
    except KeyboardInterrupt:
        return 130
    return output.status


def _lines(output: "Output", options: Namespace, notes: list[str]) -> Iterable[str]:
    if options.json:
        return output.json(warnings=notes, gmtp_version=__version__)
    return output.csv() if getattr(options, "csv", False) else output.text()
