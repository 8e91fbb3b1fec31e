"""The Sphinx extension that turns the notebooks into the book.

It takes each notebook with outputs that belong to its code, so a page never shows stale numbers. It
also moves the code of each solution into its folded box, adds the answer boxes, numbers the
figures, and anchors the worked examples.
"""

import copy
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

import sphinxcontrib.bibtex.plugin
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

import relbook
from relbook.publish import (
    chapters,
    docstrings,
    downloads,
    edition,
    notebooks,
    outputs,
    practice,
    references,
    results,
    shortcuts,
    subject_index,
)
from relbook.publish.boxes import boxes
from relbook.publish.examples_page import ExamplesDirective, indexes
from relbook.publish.slides import commands as slides

PACKAGE = Path(relbook.__file__).parent


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ", sep2="; ", last_sep="; ")


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    """Citations as "Feller (1968)" and "(Feller, 1968)"."""

    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)


def _configure(app: Sphinx, config: Config) -> None:
    root = Path(app.srcdir)
    config.relbook_url = os.environ.get("RELBOOK_URL") or config.relbook_url
    config.html_static_path = [*config.html_static_path, str(Path(__file__).with_name("static"))]
    config.bibtex_bibfiles = [
        path.relative_to(root).as_posix() for path in sorted(root.glob("book/refs/*.bib"))
    ]


def _outdated(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    try:
        pages = results.gather(app, env)
    except ValueError as error:
        raise SystemExit(str(error)) from None  # any other error is buried in Sphinx's traceback
    added, _, removed = changes
    # Whatever shows the results of the notebooks is read again with them.
    return [*pages, *indexes(env)] if pages or added or removed else []


def _read_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname not in results.of(app):
        return
    notebook = copy.deepcopy(results.of(app)[docname])
    notebooks.prepare_to_store(notebook)  # a tag may have changed since the run
    app.env.temp_data["relbook_boxes"] = boxes(notebook)
    notebook.cells = [cell for cell in notebook.cells if not references.is_works_cited(cell)]
    if app.config.hide_solutions:  # sphinx-exercise would drop their words but leave their code
        secret = notebooks.solution_ids(notebook)
        notebook.cells = [cell for cell in notebook.cells if id(cell) not in secret]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = references.as_roles(cell.source)
    outputs.for_page(notebook, chapters.numbered([docname]).get(docname))
    practice.add_section(app, docname, notebook)
    slides.add_links(app, docname, notebook)
    source[0] = notebooks.encode(notebook).decode()
    if app.config.relbook_follow_package:  # these files decide how the outputs are shown
        for pattern in ["publish/*.py", "show/*.py", "show/live/*.*", "course/answers.py"]:
            for path in PACKAGE.glob(pattern):
                app.env.note_dependency(str(path))


def _is_cell(node: nodes.Node) -> bool:
    # MyST-NB does not document the attributes of its nodes. Without this one, the code of a
    # solution would stand outside its folded box, and give the answer away.
    return isinstance(node, nodes.container) and node.get("nb_element") == "cell_code"


def _arrange(app: Sphinx, doctree: nodes.document) -> None:
    for solution in list(doctree.findall(solution_node)):
        siblings, after = solution.parent, solution.parent.index(solution) + 1
        while after < len(siblings) and _is_cell(siblings[after]):
            solution[-1].append(siblings.pop(after))
    for exercise in doctree.findall(exercise_enumerable_node):
        if html := app.env.temp_data.get("relbook_boxes", {}).get(exercise["label"]):
            exercise[-1].append(nodes.raw("", html, format="html"))
    anchored: set[str] = set()
    for cell in filter(_is_cell, doctree.findall(nodes.container)):
        # Without this attribute of MyST-NB's, the index could lead only to the top of a page.
        examples = cell["cell_metadata"].get("examples", [])
        # The index leads to the heading above the cell, where the example is stated.
        new = [example for example in examples if example not in anchored]
        if new:
            cell.parent.insert(1, nodes.target(ids=new))
        anchored.update(examples)
        if "hide_mode" in cell:
            # Without these, a folded cell could not say whether it holds imports or a check.
            what = _contents(cell, bool(examples))
            cell["prompt_show"], cell["prompt_hide"] = f"Show the {what}", f"Hide the {what}"


def _contents(cell: nodes.Element, checks: bool) -> str:
    """Name what a folded cell holds."""
    if cell["hide_mode"] == "all":
        return "check against the thesis" if checks else "computation"
    if cell["hide_mode"] == "input" and re.match(r"(from|import) ", cell.astext()):
        return "imports"
    return {"input": "code", "output": "output"}.get(cell["hide_mode"], "{type}")


def _retitle(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Turn "Exercise 1 (Name (effort))" into "Exercise 1 Name", with the effort in light type."""
    for exercise in doctree.findall(exercise_enumerable_node):
        title = exercise[0]
        if len(title) < 3:
            continue
        title.pop()
        title[0] = nodes.Text("· ")
        if match := re.fullmatch(r"(.*)\((.*)\)", str(title[-1])):
            title[-1] = nodes.Text(match[1])
            title += nodes.inline(text=match[2], classes=["rb-effort"])


def _bind_punctuation(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Keep a formula and the stop or hyphen after it on one line; a browser would part them."""
    for formula in list(doctree.findall(nodes.math)):
        siblings, at = formula.parent, formula.parent.index(formula)
        after = siblings[at + 1] if at + 1 < len(siblings) else None
        if isinstance(after, nodes.Text) and (marks := re.match(r"[-.,;:?!)]+|th\b", after)):
            both = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["rb-bound"])
            siblings[at : at + 2] = [both, nodes.Text(after[marks.end() :])]


def setup(app: Sphinx) -> dict[str, int | bool]:
    """Register the extension."""
    sphinxcontrib.bibtex.plugin.register_plugin(
        "sphinxcontrib.bibtex.style.referencing", "author_year_round", RoundBrackets
    )
    app.add_config_value("relbook_follow_package", True, "env")
    app.set_html_assets_policy("always")  # or MathJax is left out where only a caption needs it
    docstrings.setup(app)
    downloads.setup(app)
    edition.setup(app)
    practice.setup(app)
    shortcuts.setup(app)
    slides.setup(app)
    app.setup_extension("relbook.publish.boxes")
    app.setup_extension("relbook.publish.search")
    app.add_directive("worked-examples", ExamplesDirective)
    app.add_directive("subject-index", subject_index.SubjectIndexDirective)
    app.connect("doctree-read", subject_index.note_sections, priority=900)
    app.connect("doctree-resolved", subject_index.fill)
    app.connect("config-inited", _configure, priority=900)
    app.connect("env-get-outdated", _outdated)
    app.connect("source-read", _read_notebook)
    app.connect("doctree-read", _arrange, priority=100)
    app.connect("doctree-resolved", _retitle)
    app.connect("doctree-resolved", lambda app, doctree, page: results.written(app).add(page))
    app.connect("doctree-resolved", _bind_punctuation)
    # Jupyter Book always loads sphinx-thebe, which we do not use, and has no switch for it. It adds
    # its script twice, so that every page opens with an error: THEBE_JS_URL is already declared.
    for listener in list(app.events.listeners["env-before-read-docs"]):
        if listener.handler.__name__ == "init_thebe_core":
            app.disconnect(listener.id)
    # Raise env_version whenever we keep something new in Sphinx's environment.
    return {"env_version": 1, "parallel_read_safe": False, "parallel_write_safe": True}
