"""What a command gives, and how it is printed."""

import json
import os
import re
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gmtp.common._atomic_write import write_atomically
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.common._types import FilePath
from gmtp.display._table_data import TableData
from gmtp.files._text import MAX_BYTES
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.trial._trial import Trial


@dataclass(frozen=True)
class Output:
    """What a command gives, to be printed as text, CSV or JSON."""

    #: For people.
    parts: Sequence[str | TableData]
    #: For programs. A long list may be an iterator.
    data: dict[str, Any]
    #: The exit status.
    status: int = 0
    #: The content of each file to write. A command writes none itself, since --strict may yet refuse.
    files: Mapping[str, str | bytes] = field(default_factory=dict)

    def write_files(self) -> None:
        for path, content in self.files.items():
            _check_spares_record(path, content)
        for path, content in self.files.items():
            write_atomically(path, content)

    def text(self) -> Iterator[str]:
        for number, part in enumerate(self.parts):
            if number > 0:
                yield "\n"
            if isinstance(part, str):
                yield part + "\n"
            else:
                yield from part.lines()

    def csv(self) -> Iterator[str]:
        return next(part for part in self.parts if not isinstance(part, str)).csv()

    def json(self, **more: Any) -> Iterator[str]:
        def dumped(value: Any, depth: int) -> str:
            return json.dumps(value, indent=2, allow_nan=False).replace("\n", "\n".ljust(1 + 2 * depth))

        for number, (key, value) in enumerate((self.data | more).items()):
            yield f"{',' if number else '{'}\n  {json.dumps(key)}: "
            if isinstance(value, Iterator):
                yield "["
                yield from (f"{',' if i else ''}\n    {dumped(item, 2)}" for i, item in enumerate(value))
                yield "\n  ]"
            else:
                yield dumped(value, 1)
        yield "\n}\n"


def _check_spares_record(path: str, content: str | bytes) -> None:
    """Refuse to replace a result file by anything else, since it may be the only record of an analysis."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return
    with open(path, "rb") as stream:
        old = stream.read(MAX_BYTES)
    is_result = re.search(rb"(?m)^(result_format|checksum)\b", old[:1000].replace(b"\0", b""))
    if is_result and old != (content.encode() if isinstance(content, str) else content):
        raise InputError(
            f"{path} is the record of another analysis. Choose another name, or remove it first."
        )


def about(procedure: Procedure[Design], trial: Trial | None = None) -> dict[str, Any]:
    """The JSON keys that say which design, and which trial, a command ran on."""
    file = core_of(procedure).file
    return {"alpha": procedure.alpha, "design_sha256": file.sha256 if file else None} | about_trial(trial)


def about_trial(trial: Trial | None) -> dict[str, Any]:
    file = None if trial is None else core_of(trial).file
    return {"trial_sha256": file.sha256} if file else {}


def content_of(write: Callable[[Path], None], target: FilePath) -> bytes:
    """What a function would write to a file with the suffix of the target."""
    with tempfile.TemporaryDirectory() as folder:
        write(draft := Path(folder, f"draft{Path(target).suffix}"))
        return draft.read_bytes()


def check_spares_inputs(target: FilePath, options: Namespace, flag: str) -> None:
    """Refuse to write over a file that the command reads."""
    for key in ("design", "trial", "p_values", "earlier", "result", "graph", "test"):
        source = getattr(options, key, None)
        if source and os.path.exists(target) and os.path.exists(source) and os.path.samefile(target, source):
            raise InputError(f"The output {target} would overwrite an input. Choose another with {flag}.")
