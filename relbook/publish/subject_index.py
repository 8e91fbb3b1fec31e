"""The subject index, made from the glossary and the chapters so that it cannot go stale.

A term leads to the section that its glossary entry links to, and to the others that use it. One
word may have other senses elsewhere, as "generator" does, so it is sought only in its own chapter.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import groupby

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from relbook.publish import chapters

MOST_MENTIONS = 7


class Placeholder(nodes.General, nodes.Element):
    """Where the index goes, once every chapter has been read and numbered."""


class SubjectIndexDirective(SphinxDirective):
    """``subject-index``: the terms of the glossary, each with its sections."""

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # any page may have changed it
        return [Placeholder()]


@dataclass(frozen=True, order=True)
class Section:
    """A numbered section, or the opening of a chapter, with the anchors and words in it."""

    number: tuple[int, ...]
    docname: str
    anchors: tuple[str, ...]
    words: str  # in lower case


def note_sections(app: Sphinx, doctree: nodes.document) -> None:
    """Keep the anchors and words of a chapter's sections, so that no later build need load it."""
    if not chapters.numbered([app.env.docname]):
        return
    found = vars(app.env).setdefault("relbook_sections", {})[app.env.docname] = []
    for section in doctree.findall(nodes.section):
        is_main = isinstance(section.parent, nodes.section) and section.parent.parent is doctree
        if is_main and section["ids"] and section[0].astext() not in ("Summary", "Sources"):
            anchors = tuple(i for part in section.findall(nodes.section) for i in part["ids"])
            lines = (" ".join(part.astext().split()) for part in section.findall(nodes.paragraph))
            found.append((anchors, "\n".join(lines).lower()))


def _sections(env: BuildEnvironment) -> Iterator[Section]:
    for docname, numbers in env.toc_secnumbers.items():
        yield Section(numbers[""], docname, ("",), "")
        for anchors, words in vars(env)["relbook_sections"][docname]:
            if number := numbers.get(f"#{anchors[0]}"):
                yield Section(number, docname, anchors, words)


def _terms(env: BuildEnvironment) -> Iterator[tuple[str, str, str]]:
    """Yield each term of the glossary, with the page and the anchor that its entry links to."""
    # Sphinx's list of terms and MyST's list of anchors are not documented. Without the first there
    # would be no index, and without the second a term would lead only to the top of its chapter.
    objects = env.domaindata["std"]["objects"]
    for glossary in sorted({page for (kind, _), (page, _) in objects.items() if kind == "term"}):
        for item in env.get_doctree(glossary).findall(nodes.definition_list_item):
            for link in list(item.findall(pending_xref))[-1:]:
                slugs = env.metadata.get(link["reftarget"], {}).get("myst_slugs", {})
                anchor = slugs.get(link.get("reftargetid"), (0, ""))[1]
                yield item[0].astext().replace("_", ""), link["reftarget"], anchor


def _places(term: str, home: Section, sections: list[Section]) -> list[Section]:
    words = re.sub(r" \(.*\)", "", term.lower()).split()  # brackets hold a gloss
    phrase = re.escape(" ".join(words))
    # A pattern that starts with plain text is far quicker, so it looks behind only afterwards.
    pattern = re.compile(rf"{phrase}(?<![\w-]{phrase})s?(?![\w-])")
    anywhere = len(words) > 1 or "-" in term
    using = [
        section
        for section in sections
        if (anywhere or section.docname == home.docname) and pattern.search(section.words)
    ]
    using.sort(key=lambda section: -len(pattern.findall(section.words)))
    return sorted({home, *using[:MOST_MENTIONS]})


def fill(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Put the index in the place of each `Placeholder` of a page."""

    def link(section: Section, main: bool) -> str:
        page = app.builder.get_relative_uri(docname, section.docname)
        number = ".".join(map(str, section.number))
        shown = f"<strong>{number}</strong>" if main else number
        return f'<a href="{page}#{section.anchors[0]}">{shown}</a>'

    for placeholder in list(doctree.findall(Placeholder)):
        sections, lines = sorted(_sections(app.env)), []
        homes = {(section.docname, a): section for section in sections for a in section.anchors}
        terms = {term: homes[page, a] for term, page, a in _terms(app.env) if (page, a) in homes}
        for letter, group in groupby(sorted(terms, key=str.casefold), lambda t: t[0].upper()):
            lines.append(f'<p class="rb-letter">{escape(letter)}</p>')
            for term in group:
                links = [link(s, s is terms[term]) for s in _places(term, terms[term], sections)]
                lines.append(f"<p>{escape(term)}, {', '.join(links)}</p>")
        html = f'<div class="rb-index">{"".join(lines)}</div>'
        placeholder.replace_self(nodes.raw("", html, format="html"))
