"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import stat
from pathlib import Path

from gmtp.common._checks import check_path
from gmtp.common._errors import InputError
from gmtp.common._types import FilePath


def _is_read_only(file: Path) -> bool:
    """Whether access or mode forbids writing. A rename heeds neither, nor an administrator the mode."""
    writable = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    return not os.access(file, os.W_OK) or not file.stat().st_mode & writable


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Write beside the target, then rename, so that a failure leaves the old file as it was."""
    check_path(path)
    data = content.encode("utf-8") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".gmtp-{secrets.token_hex(6)}.tmp")
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # A device or a pipe must not be replaced.
            return
        if target.exists() and _is_read_only(target):
            raise PermissionError("the file is read-only. Choose another name, or make it writable")
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {os.fspath(path)}: {error.strerror or error}.") from error
