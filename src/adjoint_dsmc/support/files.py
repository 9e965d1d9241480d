"""Files that appear whole or not at all, and text as people save it."""

import codecs
import contextlib
import contextvars
import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path

from .checks import InputError
from .console import remark

PathLike = str | os.PathLike[str]
ZIP = b"PK\x03\x04"
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
NO_ROOM = {errno.ENOSPC: "the disk is full", errno.EDQUOT: "the disk quota is used up"}
_REMEMBERED: contextvars.ContextVar[dict[Path, bytes]] = contextvars.ContextVar("files that were read")


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a name beside `path` to write to, and rename it once the block succeeds. A pipe is written into instead."""
    target = Path(path)
    into_stream = is_stream(target)
    partial = partial_name(Path(tempfile.gettempdir(), target.name) if into_stream else target)
    try:
        partial.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        if into_stream:
            with partial.open("rb") as source, target.open("ab") as stream:
                shutil.copyfileobj(source, stream)
        else:
            partial.replace(target)
    except (OSError, RuntimeError) as error:
        raise OSError(f"cannot write {target}: {_cause(error, partial)}") from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def partial_name(target: Path) -> Path:
    return target.with_name(f".{target.name}.{uuid.uuid4().hex[:12]}.partial")


def is_stream(path: Path) -> bool:
    """Tell a pipe or a device, which a new file must not replace."""
    with contextlib.suppress(OSError):
        return path.is_fifo() or path.is_char_device()
    return False


def _cause(error: Exception, partial: Path) -> str:
    """netCDF calls any failure an "HDF error" or "permission denied". A plain write shows what the system says."""
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        return NO_ROOM[error.errno]
    try:
        with partial.open("ab") as file:
            file.write(bytes(2**22))
    except OSError as plain:
        if plain.errno in (*NO_ROOM, errno.EFBIG):
            return NO_ROOM.get(plain.errno, "the file is larger than the system allows")
    if os.path.isdir(partial.parent) and shutil.disk_usage(partial.parent).free < 2**20:  # noqa: PTH112
        return NO_ROOM[errno.ENOSPC]
    return getattr(error, "strerror", None) or str(error)


def require_writable(name: str) -> None:
    """Make the file and its folders on trial, since permissions do not tell all. A full disk may yet be cleared."""
    path = Path(name).absolute()
    if is_stream(path):
        return
    try:
        if path.is_dir() or name.endswith("/"):
            raise InputError(f"cannot write {name}: it is a folder")
        place = path.parent.resolve() / path.name
        folder = next(parent for parent in place.parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"cannot write {name}: {folder} is not a folder")
        with tempfile.TemporaryDirectory(prefix=".trial", dir=folder) as scratch:
            trial = partial_name(scratch / place.relative_to(folder))
            trial.parent.mkdir(parents=True, exist_ok=True)
            trial.write_bytes(b"trial")
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise InputError(f"cannot write {name}: no file can be made there ({error.strerror})") from None
        remark(f"Warning: {NO_ROOM[error.errno]}, so {name} cannot be saved unless room is made. Results are printed.")


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")


@contextlib.contextmanager
def reading_once() -> Iterator[None]:
    """Within this block a file keeps its first content, even if it is a pipe or is edited meanwhile."""
    token = _REMEMBERED.set({})
    try:
        yield
    finally:
        _REMEMBERED.reset(token)


def read_bytes(path: PathLike, most_bytes: int) -> bytes:
    remembered = _REMEMBERED.get({})
    if Path(path) not in remembered:
        try:
            with Path(path).open("rb") as file:
                remembered[Path(path)] = file.read(most_bytes + 1)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
    return within_limit(path, remembered[Path(path)], most_bytes)


def within_limit(path: PathLike, data: bytes, most_bytes: int) -> bytes:
    if len(data) > most_bytes:
        raise InputError(f"{path} is larger than the limit of {most_bytes} bytes")
    return data


def read_text(path: PathLike, most_bytes: int) -> str:
    return decoded(path, read_bytes(path, most_bytes))


def decoded(path: PathLike, data: bytes) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.

    A wrong guess among 8-bit code pages garbles titles and comments, and makes a unit such as °C an unknown one.
    """
    if data.startswith((ZIP, OLD_WORKBOOK)):
        raise InputError(f"{path} is a workbook or an archive, not text")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
