"""The built pages printed as one PDF, with contents, bookmarks, page numbers and live links.

Each page is printed alone, since one document with all the mathematics is too much for a browser.
The parts are then joined, and every link to a file becomes a jump within the PDF or is dropped.
"""

import io
import json
import re
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urldefrag

from playwright.sync_api import Page
from pypdf import PdfReader, PdfWriter
from pypdf.constants import PageLabelStyle
from pypdf.generic import (
    ArrayObject,
    DictionaryObject,
    FloatObject,
    IndirectObject,
    NameObject,
    NullObject,
)

from relbook._base.writing import write_whole
from relbook.publish import browser

PAPER = "@page { size: A4; margin: 20mm 19mm; }"
MARGINS = """
@page {
  @top-left { content: %s; font: 8pt sans-serif; color: #555; }
  @bottom-center { content: counter(page); font: 9pt sans-serif; }
}
@page :first { counter-increment: page %d; @top-left { content: none; } }
"""
FRONT = """
body { font: 10.5pt/1.45 sans-serif; color: #222832; }
header { padding-top: 70mm; text-align: center; break-after: page; }
header h1 { font-size: 30pt; line-height: 1.2; font-weight: normal; text-wrap: balance; }
h3 { margin: 1.1em 0 .2em; break-after: avoid; }
a { display: flex; color: inherit; text-decoration: none; }
a i { flex: 1; margin: 0 .4em .35em; border-bottom: 1px dotted #999; }
.level-1 { margin-top: .35em; }
.level-2 { margin-left: 1.5em; font-size: 9pt; color: #444; }
"""

READ_SIDEBAR = """() => [...document.querySelectorAll('nav.bd-links li > a')].map(a => {
  const caption = a.closest('.bd-sidenav').previousElementSibling;
  return {
    address: a.href.split('#')[0],
    title: a.textContent.trim(),
    part: caption?.matches('.caption') ? caption.textContent.trim() : '',
    level: a.parentNode.matches('.toctree-l1') ? 1 : 2,
  };
})"""

# Chromium records the place of an id only if the same page links to it.
# Those empty links go first: after the last margin, they could start a blank sheet.
PREPARE = """targets => {
  const article = document.querySelector('article.bd-article');
  document.body.replaceChildren(article);
  article.querySelectorAll('.toggle-hidden').forEach(e => e.classList.remove('toggle-hidden'));
  const sections = [...article.querySelectorAll('h2:has(.section-number)')].map(
    h => [h.parentNode.id, h.textContent.replace(/#$/, '').trim()]);
  for (const id of [...targets, ...sections.map(s => s[0])])
    article.prepend(Object.assign(document.createElement('a'), {href: '#' + id}));
  return sections;
}"""


@dataclass
class Part:
    """One page of the site, or the front matter, and where it lies in the PDF."""

    address: str
    title: str
    part: str
    level: int
    sections: list[list[str]] = field(default_factory=list)
    start: int = 0
    reader: Any = None  # a PdfReader, once the part has been taken
    places: dict[str, tuple[int, float]] = field(default_factory=dict)

    def take(self, page: Page) -> None:
        """Print what the browser shows, and note the sheet and height of each anchor."""
        data = page.pdf(prefer_css_page_size=True, print_background=True)
        self.reader = PdfReader(io.BytesIO(data))
        for name, target in self.reader.named_destinations.items():
            sheet = self.reader.get_destination_page_number(target)
            self.places[unquote(name.lstrip("/"))] = sheet, float(target.top)

    def find(self, anchor: str = "") -> tuple[int, float | None]:
        """Return the sheet of `anchor`, counted from the first after the contents, and height."""
        sheet, top = self.places.get(anchor, (0, None))
        return self.start + sheet, top


def write(site: Path, target: Path, *, title: str, author: str, solutions: bool = True) -> int:
    """Print the pages in the folder `site` to the file `target`, and return the page count."""
    pages = [path.read_text(encoding="utf-8") for path in site.rglob("*.html")]
    anchors = sorted({a for html in pages for a in re.findall(r'\.html#([^"]+)"', html)})
    home = re.findall(r"url=([^\"]+)", (site / "index.html").read_text(encoding="utf-8"))
    with browser.launch() as chromium:
        page = chromium.new_page(color_scheme="light")
        browser.visit(page, (site / (home[0] if home else "index.html")).resolve().as_uri())
        parts = [Part(**link) for link in page.evaluate(READ_SIDEBAR)]
        if parts[0].title.casefold() == title.casefold():
            parts[0].title = "Welcome"
        sheets = 0
        for part in parts:
            browser.visit(page, part.address)
            part.sections, part.start = page.evaluate(PREPARE, anchors), sheets
            margins = MARGINS % (json.dumps(part.title, ensure_ascii=False), sheets + 1)
            hide = "" if solutions else "div.solution { display: none; }"
            page.add_style_tag(content=PAPER + margins + hide)
            part.take(page)
            sheets += len(part.reader.pages)
        front = Part("", title, "", 0)
        page.set_content(_front_matter(parts, title, author))
        front.take(page)
    front.start = -len(front.reader.pages)
    writer = _join(front, parts)
    writer.add_metadata({"/Title": title, "/Author": author})
    writer.write(buffer := io.BytesIO())
    write_whole(target, buffer.getvalue())
    return len(writer.pages)


def _front_matter(parts: list[Part], title: str, author: str) -> str:
    def line(part: Part, level: int, anchor: str, name: str) -> str:
        return (
            f'<a class="level-{level}" href="{part.address}#{anchor}">'
            f"{escape(name)}<i></i>{part.find(anchor)[0] + 1}</a>"
        )

    lines, heading = [], ""
    for part in parts:
        if part.part != heading:
            lines.append(f"<h3>{escape(heading := part.part)}</h3>")
        lines.append(line(part, part.level, "", part.title))
        lines += [line(part, 2, anchor, name) for anchor, name in part.sections]
    return (
        f"<style>{PAPER}{FRONT}</style><header><h1>{escape(title)}</h1>"
        f"<p>by {escape(author)}</p></header><h2>Contents</h2>{''.join(lines)}"
    )


def _join(front: Part, parts: list[Part]) -> PdfWriter:
    writer, offset = PdfWriter(), -front.start
    for part in [front, *parts]:
        for sheet in part.reader.pages:
            writer.add_page(sheet)
    by_address = {part.address: part for part in parts}
    for part in [front, *parts]:
        first = offset + part.start
        for sheet in writer.pages[first : first + len(part.reader.pages)]:
            links = sheet.get("/Annots", [])
            kept = [a for a in links if _redirect(a.get_object(), part, by_address, writer, offset)]
            sheet[NameObject("/Annots")] = ArrayObject(kept)
    writer.set_page_label(0, offset - 1, style=PageLabelStyle.LOWERCASE_ROMAN)
    writer.set_page_label(offset, len(writer.pages) - 1, style=PageLabelStyle.DECIMAL, start=1)
    _bookmark(writer, parts, offset)
    writer.compress_identical_objects()
    return writer


def _redirect(
    link: DictionaryObject, here: Part, parts: dict[str, Part], pdf: PdfWriter, offset: int
) -> bool:
    """Point a link at its place in the joined PDF. Return whether it still leads anywhere."""
    if "/Dest" in link:
        address, anchor = here.address, str(link["/Dest"]).lstrip("/")
    else:
        address, anchor = urldefrag(link.get("/A", {}).get("/URI", "file:"))
        if not address.startswith("file:"):
            return True
    link.pop("/A", None)
    if address not in parts:
        return False
    sheet, top = parts[address].find(unquote(anchor))
    height = NullObject() if top is None else FloatObject(top)
    page = pdf.pages[offset + sheet].indirect_reference
    place = [page, NameObject("/XYZ"), NullObject(), height, NullObject()]
    link[NameObject("/Dest")] = ArrayObject(place)
    return True


def _bookmark(writer: PdfWriter, parts: list[Part], offset: int) -> None:
    def add(title: str, sheet: int, parent: IndirectObject | None = None) -> IndirectObject:
        return writer.add_outline_item(
            title=title, page_number=sheet, parent=parent, is_open=parent is None
        )

    add("Contents", 1)
    heading, group, chapter = "", None, None
    for part in parts:
        if part.part != heading:
            group = add(heading := part.part, offset + part.start)
        item = add(part.title, offset + part.start, group if part.level == 1 else chapter)
        chapter = item if part.level == 1 else chapter
        for anchor, name in part.sections:
            add(name, offset + part.find(anchor)[0], item)
    writer.page_mode = "/UseOutlines"
