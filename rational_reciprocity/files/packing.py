"""Read the bytes of a file, unpacking it if it is compressed or in a tar or zip archive."""

import io
import logging
import re
import tarfile
import zipfile
from collections.abc import Collection
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO

from ..checks import show

MAX_FILE_BYTES = 200_000_000
_MAX_LAYERS = 3  # a .tar.gz has two
# Each module that decompresses, and the bytes with which its files start.
_COMPRESSORS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh\d1AY", "lzma": rb"\xfd7zXZ"}
# Hidden files, macOS's metadata, READMEs, licences and other documents in an archive.
_NOT_DATA = re.compile(r"(?i)(^|/)(\.[^./]|__MACOSX|readme|licen[cs]e)|\.(html?|pdf|md)$")
# What public collections of networks, such as KONECT and Netzschleuder, call the file of edges.
_NETWORK = re.compile(r"(?i)(^|/)(out\.|edges\.)|\.(gml|graphml|gexf|net|mtx|edges|edgelist)$")

log = logging.getLogger(__name__)


def unpack(path: Path) -> tuple[str, bytes]:
    """The name and the content of the file itself, or of the one that is packed in it."""
    try:
        with path.open("rb") as file:
            name = path.name
            data = _read(file, path)
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    for _ in range(_MAX_LAYERS + 1):  # the last pass only finds that no layer is left
        try:
            inner = _open_layer(name, data, path)
        except (ValueError, MemoryError):
            raise
        except Exception as error:  # every compressor has errors of its own
            raise ValueError(
                f"{path} cannot be unpacked ({error}). Download it again, or unpack it yourself."
            ) from None
        if inner is None:
            return name, data
        name, data = inner
    raise ValueError(f"{path} is packed more than {_MAX_LAYERS} times over. Unpack it first.")


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _open_layer(name: str, data: bytes, path: Path) -> tuple[str, bytes] | None:
    """The name and the content of what is packed in `data`, or None if `data` is not packed."""
    for module, signature in _COMPRESSORS.items():
        if re.match(signature, data):
            with import_module(module).open(io.BytesIO(data)) as file:
                return re.sub(r"(?i)\.(gz|bz2|xz)$", "", name), _read(file, path)
    if data[257:263] in (b"ustar\0", b"ustar "):  # the signature of a tar archive
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            member = _choose([member.name for member in tar if member.isfile()], path)
            return PurePosixPath(member).name, _read(tar.extractfile(member) or io.BytesIO(), path)
    if not is_zip(data):
        return None
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes = {item.filename: item.file_size for item in archive.infolist() if not item.is_dir()}
        if sizes.keys() & {"[Content_Types].xml", "mimetype"}:  # a workbook is a zip too
            _check_size(sum(sizes.values()), path)
            return None
        member = _choose(sizes, path)
        _check_size(sizes[member], path)
        return PurePosixPath(member).name, archive.read(member)


def _choose(members: Collection[str], path: Path) -> str:
    """The one member of an archive that holds the data. A network's usual names are preferred."""
    files = [name for name in members if not _NOT_DATA.search(name)]
    chosen = list(filter(_NETWORK.search, files)) or files
    if len(chosen) != 1:
        raise ValueError(
            f"{path} holds {len(files):,} data files, {show(files)}. Unpack it, and name one."
        )
    if len(files) > 1:
        log.warning("%s: of its %d files, read only %s.", path, len(files), show(chosen[0]))
    return chosen[0]


def _read(file: IO[bytes], path: Path) -> bytes:
    """Read a megabyte at a time, so that a file that is too large does not fill the memory."""
    content = io.BytesIO()
    while piece := file.read(2**20):
        content.write(piece)
        _check_size(content.tell(), path)
    return content.getvalue()


def _check_size(size: int, path: Path) -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"{path} is too large. The limit is {MAX_FILE_BYTES // 10**6} MB, unpacked. "
            "Save only the rows and columns that are needed."
        )
