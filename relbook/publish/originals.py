"""The files as an edition received them, from which `relbook update` tells what a teacher changed.

An edition keeps them in one archive. Releases before 0.3 kept none, so the package has the digests
of their files in earlier.json.
"""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relbook.course.values import Json

ARCHIVE = ".relbook-originals.zip"
# Metadata that running a notebook, or merely opening it, writes.
AUTOMATIC = {"examples", "jupyter", "collapsed", "scrolled", "execution", "trusted"}
AUTOMATIC |= {"kernelspec", "language_info", "relbook", "widgets"}


def _by_hand(metadata: Mapping[str, "Json"]) -> dict[str, "Json"]:
    return {key: value for key, value in metadata.items() if key not in AUTOMATIC and value != []}


def written_cell(cell: Mapping[str, "Json"]) -> dict[str, "Json"]:
    """Return what an author wrote in a cell: no outputs, and no id."""
    kept = {key: cell[key] for key in ("cell_type", "attachments") if cell.get(key)}
    kept |= {"source": "".join(cell["source"]), "metadata": _by_hand(cell["metadata"])}
    if cell["cell_type"] == "code":
        kept |= {"outputs": [], "execution_count": None}
    return kept


def written(name: str, contents: bytes) -> bytes:
    """Return what an author wrote in a file. Running it, or other line ends, is no change."""
    if not name.endswith(".ipynb"):
        return contents if b"\0" in contents else contents.replace(b"\r\n", b"\n")
    try:
        notebook = json.loads(contents)
        cells = [written_cell(cell) for cell in notebook["cells"]]
        kept = {"cells": cells, "metadata": _by_hand(notebook["metadata"])}
    except (ValueError, KeyError, TypeError):
        return contents  # a damaged notebook equals no original, and so is left alone
    return json.dumps(kept | {"nbformat": 4, "nbformat_minor": 4}, sort_keys=True).encode()


def digest(contents: bytes) -> str:
    """Return a short digest."""
    return hashlib.sha256(contents).hexdigest()[:16]


def earlier() -> list[dict[str, str]]:
    """Return, for each release that kept no archive, the digest of what each file had written."""
    return list(json.loads(Path(__file__).with_name("earlier.json").read_bytes()).values())


@dataclass
class Originals:
    """What an edition was given."""

    files: dict[str, bytes]  # what was written in each
    left_out: Sequence[str] = ()  # the files of other chapters
    chapters: Sequence[int] = ()  # as given to `relbook new`

    def encode(self) -> bytes:
        """Return the archive. The same files always give the same bytes."""
        about = json.dumps({"left_out": self.left_out, "chapters": self.chapters}).encode()
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for name, contents in (self.files | {"edition.json": about}).items():
                archive.writestr(zipfile.ZipInfo(name), contents, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def of(book: Path) -> Originals:
    """Return the originals of the edition in the folder `book`. An early one has none."""
    if not (book / ARCHIVE).exists():
        return Originals({})
    try:
        with zipfile.ZipFile(book / ARCHIVE) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        about = json.loads(files.pop("edition.json"))
    except (zipfile.BadZipFile, KeyError) as error:
        raise ValueError(f"{book / ARCHIVE} is damaged; restore it, or delete it.") from error
    return Originals(files, **about)
