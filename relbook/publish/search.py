"""The search page. It finds sections rather than pages, and shows an excerpt of each.

Sphinx's own search fetches its excerpts, which a page opened from disk may not do. Here the text
of every passage goes into one script, and static/search.js ranks them.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node

from relbook._base.writing import write_whole

if TYPE_CHECKING:
    from docutils.nodes import Node

Kind = TypeVar("Kind", bound=nodes.Element)

PASSAGES = (nodes.section, addnodes.desc, nodes.definition_list_item)
FORM = """<h1>Search</h1>
<form class="rb-search" role="search"><input type="search" name="q" aria-label="Search the book"
placeholder="A term, or the name of a function"><button>Search</button></form>
<div id="search-results"><p role="status"></p><ul class="search"></ul></div>"""


def _own(passage: nodes.Node, kind: type[Kind]) -> Iterator[Kind]:
    """Yield the nodes of a kind, but for those in solutions and in the passages within this one."""
    for child in passage.children:
        if isinstance(child, kind):
            yield child
        elif not isinstance(child, nodes.Text | solution_node) and not _anchor(child):
            yield from _own(child, kind)


def _anchor(node: nodes.Node) -> str:
    """Return the anchor of a section, a reference entry or a term of the glossary, or else ""."""
    if not isinstance(node, PASSAGES) or not node.children:
        return ""
    if isinstance(node, nodes.section) and not isinstance(node[0], nodes.title):
        return ""  # the body of an exercise or a theorem
    named = node if isinstance(node, nodes.section) else node[0]
    return "".join(named["ids"][:1]) if isinstance(named, nodes.Element) else ""


def _passage(node: nodes.Node) -> dict[str, object]:
    text = " ".join(paragraph.astext() for paragraph in _own(node, nodes.paragraph))
    found = {
        "anchor": _anchor(node),
        "title": node.children[0].astext(),
        "text": re.sub(r"\s+", " ", text),
    }
    if isinstance(node, addnodes.desc):
        return found | {"kind": "reference", "title": _anchor(node)}
    if isinstance(node, nodes.definition_list_item):
        links = [link.get("refuri", "") for link in _own(node, nodes.reference)]
        return found | {"kind": "term", "links": links}
    return found | {"kind": "section", "bold": [word.astext() for word in _own(node, nodes.strong)]}


def _note(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: "Node"
) -> str | None:
    """Keep the passages of each page as it is written, since the next build may skip the page."""
    if page == "search":
        context.update(title="Search", body=FORM)
        for script in ("language_data.js", "passages.js", "search.js"):
            app.add_js_file(script, loading_method="defer")
        return "page.html"
    if tree is not None:
        passages = list(map(_passage, tree.findall(lambda node: bool(_anchor(node)))))
        write_whole(Path(app.doctreedir, f"{page}.passages"), json.dumps(passages).encode())
    return None


def _skip_sphinx_index(app: Sphinx, doctree: nodes.document) -> None:
    """Leave the page out of Sphinx's own index, which is slow to make and which nothing reads."""
    app.env.metadata[app.env.docname]["nosearch"] = True


def _write(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.name == "html":
        kept = {page: Path(app.doctreedir, f"{page}.passages") for page in app.env.found_docs}
        pages = {page: json.loads(kept[page].read_bytes()) for page in sorted(kept)}
        script = f"globalThis.rbPassages = {json.dumps(pages)};\n"
        write_whole(Path(app.outdir, "_static/passages.js"), script.encode())


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the search page."""
    app.connect("doctree-read", _skip_sphinx_index)
    app.connect("html-page-context", _note)
    app.connect("build-finished", _write)
    return {"parallel_read_safe": True}
