"""A zip or tar archive is read as a folder.

Members are copied to a private temporary folder under numbers. Their own names are only labels, and links are passed
over, so that nothing in an archive decides where anything is written.
"""

import re
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from .folders import InputFile, is_hidden, natural, printable_name, why_not_data
from .formats.decoding import DAMAGE, TextFile
from .rows import TOO_PACKED, UnreadableFile, most_unpacked

MOST_MEMBERS = 200_000
MOST_NESTED = 2
# A zip with one of these is one document or workbook.
_PACKAGES = frozenset(
    ("[Content_Types].xml", "META-INF/container.xml", "mimetype", "xl/workbook.xml", "word/document.xml")
)


def opened_out(files: list[InputFile]) -> list[InputFile]:
    """The files, with each archive's members in its place."""
    found = []
    for file in files:
        try:
            found += [file] if file.skip or not (kind := _kind(file.path)) else _Unpacker(file).members(file, kind)
        except UnreadableFile as error:
            found.append(replace(file, skip=f"Cannot read {file.name}: {error}"))
    return found


def _kind(path: Path) -> str | None:
    with suppress(*DAMAGE, zipfile.BadZipFile), TextFile(path).opened() as stream:  # The file's reader will say why.
        head = stream.read(262)
        if head[257:] == b"ustar":
            return "tar"
        if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with zipfile.ZipFile(path) as archive:
                return "zip" if _PACKAGES.isdisjoint(archive.namelist()) else None
    return None


class _Unpacker:
    """One archive and those within it, which share its limits."""

    def __init__(self, outermost: InputFile) -> None:
        self._scratch = TemporaryDirectory(prefix="medcurate-")
        self._room, self._count = most_unpacked(outermost.path.stat().st_size), 0

    def members(self, archive: InputFile, kind: str, depth: int = 1) -> list[InputFile]:
        found = []
        try:
            for name, stream in self._zipped(archive.path) if kind == "zip" else self._tarred(archive.path):
                parts = [part for part in re.split(r"[/\\]", printable_name(name)) if part.strip(".")]
                if not parts or any(map(is_hidden, parts)):
                    continue
                label = "/".join(parts)
                file = InputFile(
                    Path(self._scratch.name, str(self._count)),
                    f"{archive.name}/{label}",
                    archive.folder or archive.name,
                    why_not_data(parts[-1]),
                    Path(f"{archive.place}/{label}"),
                    self._scratch,
                )
                if not file.skip:
                    with file.path.open("wb") as copy:
                        while piece := stream.read(1_000_000):
                            copy.write(piece)
                inner = None if file.skip or depth == MOST_NESTED else _kind(file.path)
                found += self.members(file, inner, depth + 1) if inner else [file]
        except RuntimeError:
            raise UnreadableFile("it has a password, or a compression that is not known. Unpack it first.") from None
        except (*DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
            if strerror := getattr(error, "strerror", None):
                raise UnreadableFile(f"it cannot be unpacked: {strerror}. TMPDIR says where that is done.") from None
            raise UnreadableFile("the archive is damaged or cut off. Copy it again.") from None
        if not found:
            raise UnreadableFile("the archive holds no files.")
        return sorted(found, key=lambda file: natural(file.name))

    def _admit(self, size: int) -> None:
        self._room -= size
        self._count += 1
        if self._room < 0:
            raise UnreadableFile(TOO_PACKED)
        if self._count > MOST_MEMBERS:
            raise UnreadableFile(f"it holds over {MOST_MEMBERS:,} files. Unpack it yourself.")

    def _zipped(self, path: Path) -> Iterator[tuple[str, IO[bytes]]]:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > self._room:
                raise UnreadableFile(TOO_PACKED)
            for member in archive.infolist():
                self._admit(member.file_size)  # zipfile reads no more than the size that is stated.
                if not member.is_dir() and member.external_attr >> 28 != 0xA:  # A link.
                    with archive.open(member) as stream:
                        yield _zip_name(member), stream

    def _tarred(self, path: Path) -> Iterator[tuple[str, IO[bytes]]]:
        with TextFile(path).opened() as file, tarfile.open(fileobj=file, mode="r|") as archive:
            for member in archive:
                self._admit(member.size)
                if member.isfile() and (stream := archive.extractfile(member)):
                    yield member.name, stream


def _zip_name(member: zipfile.ZipInfo) -> str:
    """Windows writes Chinese names in its own code page, and does not say so."""
    for encoding in () if member.flag_bits & 0x800 else ("utf-8", "gb18030"):
        with suppress(UnicodeError):
            return member.filename.encode("cp437").decode(encoding)
    return member.filename
