"""Work that Sphinx and its extensions would repeat without need.

These lean on private parts of Sphinx and pybtex. Each says what a teacher would lose without it.
A full build gives the same pages without them, so drop any that a later Sphinx breaks.
"""

from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any

import pybtex.plugin
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.environment.collectors.toctree import TocTreeCollector

if TYPE_CHECKING:
    from docutils.nodes import Node

_number_afresh = TocTreeCollector.assign_figure_numbers


def _note_outline(app: Sphinx, doctree: nodes.document) -> None:
    """Keep all that the numbers of a page's exercises, figures and tables depend on."""
    vars(app.env).setdefault("relbook_outlines", {})[app.env.docname] = [
        (node.tagname, [*node["ids"]], [*node["classes"]], [*node.get("entries", [])])
        for node in doctree.findall(nodes.Element)
        if node["ids"] or isinstance(node, addnodes.toctree | nodes.caption | nodes.title)
    ]


def _number_figures(collector: TocTreeCollector, env: BuildEnvironment) -> list[str]:
    """Keep the last build's numbers if no outline has changed.

    Without this, Sphinx loads every page to number it, which adds seconds to the smallest edit.
    It would also leave an old number on a page that quotes an exercise of another chapter.
    """
    settings = env.config.numfig, env.config.numfig_secnum_depth, env.config.root_doc
    now = settings, dict(vars(env).get("relbook_outlines", {})), dict(env.toc_secnumbers)
    before, numbers = vars(env).get("relbook_numbers", (None, {}))
    if now == before:
        env.toc_fignumbers = dict(numbers)
        return []
    _number_afresh(collector, env)
    vars(env)["relbook_numbers"] = now, dict(env.toc_fignumbers)
    # Any page may quote a number that has changed.
    return [] if env.toc_fignumbers == numbers else sorted(env.found_docs)


def _side_bar(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: "Node") -> None:
    """Spare the side bar from copying every heading of the book, only to keep the titles.

    Without this, each page makes that copy, which adds seconds to a build of the whole book.
    """
    env, whole = app.env, context["toctree"]

    def toctree(**options: Any) -> str:
        kept = env.metadata
        if options.get("titles_only"):
            childless = env.found_docs - env.toctree_includes.keys()
            env.metadata = kept | {name: kept[name] | {"tocdepth": 1} for name in childless}
        try:
            return whole(**options)
        finally:
            env.metadata = kept

    context["toctree"] = toctree


def setup(app: Sphinx) -> None:
    """Register the shortcuts."""
    # Without this, pybtex reads the entry points of every installed package for each citation,
    # which adds seconds to a build of the whole book.
    pybtex.plugin.entry_points = cache(metadata.entry_points().select)
    setattr(TocTreeCollector, "assign_figure_numbers", _number_figures)  # noqa: B010
    app.connect("doctree-read", _note_outline, priority=900)
    app.connect("html-page-context", _side_bar)
