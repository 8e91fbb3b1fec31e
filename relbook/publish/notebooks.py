"""Run the book's notebooks, and read the conventions that they follow."""

import itertools
import os
import re
import tempfile
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import nbformat
from nbformat import NotebookNode

from relbook._base.writing import write_whole
from relbook.publish import COLLECT_SELDOM, chapters, freshness, outputs

if TYPE_CHECKING:
    from nbclient import NotebookClient

    from relbook.course.values import Json

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
WATCH_FILES = "__import__('relbook.publish.watch').publish.watch.start()"
CELL_SECONDS = 600
MAX_KERNELS = 4
STARTS = 3  # a kernel's ports are chosen before it starts, and one may be taken in between


def read(path: Path) -> NotebookNode:
    """Read a notebook."""
    try:
        # nbformat.read would also validate it, which is slow and only logs what it finds.
        return nbformat.convert(nbformat.reader.reads(path.read_text(encoding="utf-8")), 4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not a Jupyter notebook; restore it from a copy.") from error


def encode(notebook: NotebookNode) -> bytes:
    """Return the file of a notebook, which is the same on every system."""
    return (nbformat.writes(notebook) + "\n").encode()


def write(notebook: NotebookNode, path: Path) -> None:
    """Write a notebook."""
    write_whole(path, encode(notebook))


def select(book: Path, names: Sequence[str] = ()) -> list[Path]:
    """Return the notebooks of `book` named by number (8), stem or path; by default, all."""
    paths = [
        *sorted(book.glob("notebooks/*.ipynb")),
        *sorted(book.glob("notebooks/worked/*.ipynb")),
    ]
    if not paths:
        raise ValueError(f"{book} holds no notebooks/ folder; make a book with `relbook new`.")
    known = {path.stem.split("-")[0]: path for path in paths}
    known |= {path.stem: path for path in paths}  # "runs" is not short for "runs-2"
    keys = [Path(name).stem.zfill(2) for name in names]
    if unknown := [name for name, key in zip(names, keys, strict=True) if key not in known]:
        choices = ", ".join(path.stem for path in paths)
        raise ValueError(f"There is no chapter {unknown[0]!r}; choose from {choices}.")
    return list(dict.fromkeys(known[key] for key in keys)) or paths


def unlink(notebook: NotebookNode, page: str, gone: Collection[str]) -> None:
    """Turn the links from the notebook of `page` to the pages that are `gone` into words."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = chapters.unlink(cell.source, page, gone)


def records(cell: NotebookNode, kind: str) -> "list[dict[str, Json]]":
    """Return what `check` (kind "example") or `answer` (kind "answer") left in a cell's outputs."""
    found = (output.get("metadata", {}).get("relbook", {}) for output in cell.get("outputs", []))
    return [record for record in found if kind in record]


def solution_label(cell: NotebookNode) -> str | None:
    """Return the label of the exercise that a Markdown cell solves, if it solves one."""
    match = re.search(r"^[:`]{3,}\{solution\} +(\S+)", cell.source, re.MULTILINE)
    return match[1] if match and cell.cell_type == "markdown" else None


def solutions(notebook: NotebookNode) -> Iterator[list[NotebookNode]]:
    """Yield the cells of each solution: one of Markdown, then its code."""
    for i, cell in enumerate(notebook.cells):
        if solution_label(cell):
            cells = [cell]
            for following in notebook.cells[i + 1 :]:
                if following.cell_type != "code":
                    break
                cells.append(following)
            yield cells


def solution_ids(notebook: NotebookNode) -> set[int]:
    """Return the `id` of every cell that belongs to a solution."""
    return {id(cell) for cells in solutions(notebook) for cell in cells}


def execute(notebook: NotebookNode, folder: Path, name: str = "The notebook") -> None:
    """Run `notebook` in `folder` on this Python, and leave it as the book stores it."""
    from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "files.log")
        log.touch()
        try:
            _started(notebook, folder, log).execute(cleanup_kc=True)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            raise ValueError(f"{name} did not run to its end.\n{error}") from error
        files = freshness.inputs(log.read_text(encoding="utf-8"), folder)
    prepare_to_store(notebook)
    freshness.stamp(notebook, folder, files)


def _started(notebook: NotebookNode, folder: Path, log: Path) -> "NotebookClient":
    # Several kernels share the cores, so none starts threads of its own for linear algebra.
    environment = {"OMP_NUM_THREADS": "1", **os.environ}
    environment |= {"RELBOOK_STATIC": "1", "RELBOOK_FILE_LOG": str(log)}
    for _ in range(STARTS):
        client = _client(notebook)
        try:
            client.start_new_kernel(cwd=str(folder), env=environment)
            client.start_new_kernel_client()
            return client
        except RuntimeError as error:
            cause = error
    raise ValueError(f"Python's kernel failed to start {STARTS} times.") from cause


def _client(notebook: NotebookNode) -> "NotebookClient":
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient

    # With no folders to search, "python3" is this interpreter and not one the user registered.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    return NotebookClient(
        notebook,
        km=manager,
        timeout=CELL_SECONDS,
        startup_timeout=CELL_SECONDS,
        record_timing=False,
        store_widget_state=False,
        extra_arguments=[
            "--IPKernelApp.log_level=ERROR",
            "--HistoryManager.enabled=False",
            f"--IPKernelApp.exec_lines={COLLECT_SELDOM}",
            f"--IPKernelApp.exec_lines={WATCH_FILES}",
        ],
    )


def prepare_to_store(notebook: NotebookNode) -> None:
    """Drop what varies from run to run, and set the metadata that follows from the cells."""
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    )
    secret = solution_ids(notebook)
    for cell, following in zip_longest(notebook.cells, notebook.cells[1:]):
        if cell.cell_type != "code":
            continue
        cell.outputs = outputs.storable(cell.outputs)
        tags = set(cell.metadata.get("tags", []))
        whole = id(cell) in secret or "hide-cell" in tags
        hidden = {
            "source_hidden": whole or bool(tags & {"hide-input", "remove-input"}),
            "outputs_hidden": whole or "hide-output" in tags,
        }
        derived = {
            "examples": _examples(cell, following),
            "jupyter": {key: True for key, value in hidden.items() if value},
            "collapsed": hidden["outputs_hidden"],
        }
        for key, value in derived.items():
            cell.metadata.pop(key, None)
            if value:
                cell.metadata[key] = value


def _examples(cell: NotebookNode, following: NotebookNode | None) -> list[str]:
    """Return the examples that `cell` checks, or works for an unseen cell after it to check."""
    found = records(cell, "example")
    if following is not None and _is_unseen(following) and not _is_unseen(cell):
        found += records(following, "example")
    return list(dict.fromkeys(record["example"] for record in found))


def _is_unseen(cell: NotebookNode) -> bool:
    return "remove-input" in cell.metadata.get("tags", [])


def execute_all(jobs: dict[Path, Path]) -> None:
    """Run each notebook among the keys of `jobs`, several at once, and write it to its value."""
    finished = itertools.count(1)

    def run(source: Path) -> str:
        notebook = read(source)
        try:
            execute(notebook, source.parent, source.name)
        except ValueError as error:
            return str(error)
        write(notebook, jobs[source])
        print(f"ran {source.name} ({next(finished)} of {len(jobs)})", flush=True)
        return ""

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_KERNELS))
    try:
        failures = [failure for failure in pool.map(run, jobs) if failure]
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise ValueError("\n".join(failures))
