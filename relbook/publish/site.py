"""A reader's own copy of the book: make it, render it, and open it in JupyterLab."""

import os
import subprocess
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import relbook
from relbook._base.writing import write_whole
from relbook.publish import (
    COLLECT_SELDOM,
    EXIT_QUICKLY,
    SKIP_IRI_GRAMMAR,
    chapters,
    originals,
    wheel,
)

PARTS = ["_config.yml", "_toc.yml", "notebooks", "book"]
# An edition's .gitignore. Its repository is public, and a class's files gather at its top.
UNPUBLISHED = [
    "_build/",
    ".ipynb_checkpoints/",
    "/assignments/",
    "/grades/",
    "/slides/",
    "/exam/",
    "/submissions*",
    "/quiz.*",
    "/*.csv",
    "/*.xlsx",
    "/*.xml",
    "/*.zip",
    "paper-*.pdf",
    "mark-scheme-*.pdf",
    f"!/{originals.ARCHIVE}",
]


def original() -> Path:
    """Return the folder of the book's sources: inside an installed wheel, or the checkout."""
    package = Path(relbook.__file__).parent
    root = package / "_book" if (package / "_book").is_dir() else package.parent
    if not (root / "_toc.yml").is_file():
        raise ValueError(
            "This copy of relbook came from a course's site, without the book's sources; "
            "download the notebooks there."
        )
    return root


def place(files: Mapping[Path, bytes]) -> list[Path]:
    """Write the files that do not exist yet. Return those left alone because they differ."""
    kept = []
    for path, contents in files.items():
        if not path.exists():
            write_whole(path, contents)
        elif path.read_bytes() != contents:
            kept.append(path)
    return kept


def release(chosen: Sequence[int] = ()) -> dict[str, bytes]:
    """Return every file of this release by name. Its _toc.yml lists the `chosen` chapters."""
    root = original()
    paths = [path for part in PARTS for path in [root / part, *(root / part).rglob("*")]]
    names = [path.relative_to(root) for path in sorted(paths) if path.is_file()]
    files = {path.as_posix(): contents for path, contents in hosting(Path()).items()} | {
        name.as_posix(): (root / name).read_bytes()
        for name in names
        if name.name != "ruff.toml" and not any(p.startswith((".", "__")) for p in name.parts)
    }
    if chosen:
        files["_toc.yml"] = chapters.contents(
            (root / "_toc.yml").read_text("utf-8"), chosen
        ).encode()
    return files


def archive(files: Mapping[str, bytes], given: Collection[str], chosen: Sequence[int]) -> bytes:
    """Return the archive of originals for an edition that was `given` some of the `files`."""
    sources = {n: originals.written(n, files[n]) for n in given if not n.endswith(".whl")}
    return originals.Originals(sources, [n for n in files if n not in given], chosen).encode()


def copy(folder: Path, chosen: Sequence[int] = ()) -> dict[Path, bytes]:
    """Return the files of a new copy of the book in `folder`, with the `chosen` chapters or all."""
    files = release(chosen)
    given = [name for name in files if not chosen or chapters.number(name) in [None, *chosen]]
    record, first = folder / originals.ARCHIVE, {}
    if record.exists():
        first[record] = record.read_bytes()
    elif not (folder / "_config.yml").exists():  # an early edition did not start from these files
        first[record] = archive(files, given, chosen)
    return first | {folder / name: files[name] for name in given}


def hosting(folder: Path) -> dict[Path, bytes]:
    """Return the files with which Binder runs the book in `folder`, and GitHub publishes it."""
    return {
        folder / "binder" / wheel.name(): wheel.contents(),
        folder / "binder/requirements.txt": f"./binder/{wheel.name()}[book]\n".encode(),
        folder / "binder/runtime.txt": b"python-3.12\n",
        folder / ".github/workflows/publish.yml": Path(__file__)
        .with_name("publish.yml")
        .read_bytes(),
        folder
        / ".gitattributes": b"*.ipynb text eol=lf diff=jupyternotebook merge=jupyternotebook\n",
        folder / ".gitignore": "".join(f"{pattern}\n" for pattern in UNPUBLISHED).encode(),
    }


def book_in(folder: Path) -> Path:
    if not (folder / "_toc.yml").is_file():
        raise ValueError(f'{folder.resolve()} holds no book; make one: relbook new "{folder}"')
    return folder.resolve()


def build(folder: Path, *, strict: bool = False, url: str = "", run: bool = False) -> Path:
    """Render the book in `folder`, and return the folder of its pages.

    Only pages that have changed are made again. If `strict`, all are, and any warning is an error.
    A notebook is run if its stored outputs do not belong to its code, or if `run`. If the site is
    to stand at `url`, it carries the package, and its notebooks install that.
    """
    book = book_in(folder)
    environment = os.environ | {"RELBOOK_URL": url and wheel.site_address(url)}
    environment["RELBOOK_RUN"] = "1" if run else ""
    start = "from jupyter_book.cli.main import main; main()"
    script = "; ".join([COLLECT_SELDOM, EXIT_QUICKLY, SKIP_IRI_GRAMMAR, start])
    command = [sys.executable, "-c", script, "build"]
    options = ["--all", "--warningiserror", "--keep-going"] if strict else []
    print("Building the pages.", flush=True)
    if subprocess.call([*command, str(book), "-q", *options], env=environment):
        raise ValueError("The book did not build; the cause is printed above.")
    return book / "_build" / "html"


def lab(folder: Path, options: Sequence[str] = ()) -> int:
    """Run JupyterLab on the book in `folder` until it is closed, and return its exit status."""
    book = book_in(folder)
    first = sorted(book.glob("notebooks/*.ipynb"))[:1]
    start = [f"--LabApp.default_url=/lab/tree/notebooks/{path.name}" for path in first]
    return subprocess.call([sys.executable, "-m", "jupyterlab", *start, *options], cwd=book)
