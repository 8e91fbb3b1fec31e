"""A figure's outputs: as a kernel sends them, as the book stores them, and as a page shows them.

A stored figure is a picture and a caption. The picture's metadata contains the data of a live
figure or the frames of a slider. Scripts are added when the page is made.
"""

from base64 import b64decode
from typing import TYPE_CHECKING

from nbformat import NotebookNode
from nbformat.v4 import new_output

if TYPE_CHECKING:
    from relbook.course.values import Json

WIDGET = "application/vnd.jupyter.widget-view+json"


def figure(output: NotebookNode) -> dict[str, "Json"]:
    """Return what `relbook.show` stored with a picture. For any other output it is empty."""
    about = output.get("metadata", {}).get("relbook", {})
    return about if "claim" in about else {}


def storable(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Return the outputs without scripts and widgets, and with printed text in one piece."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if "slider" in figure(output) and kept and WIDGET in kept[-1].get("data", {}):
            kept.pop()
        if figure(output):
            output.data.pop("text/html", None)
        if kept and output.output_type == "stream" and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    for output in kept:
        output.get("data", {}).pop(WIDGET, None)  # its model dies with the kernel
    return kept


def drop_frames(notebook: NotebookNode) -> None:
    """Leave each slider only its still picture, in a notebook that will not become a page."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            figure(output).pop("frames", None)


def figure_html(output: NotebookNode, number: str = "") -> str:
    """Return a stored figure as one HTML element, with its caption, slider or scripts."""
    from relbook.show import figures, sliders
    from relbook.show.live import page
    from relbook.show.markup import plain, rich

    about, image = figure(output), output.metadata["image/png"]
    picture, width = b64decode(output.data["image/png"]), image.width / figures.SCREEN_DPI
    classes, body = "rb-figure", figures.img(picture, image.alt, width)
    caption = f"<strong>{rich(about['claim'])}</strong> "
    if "frames" in about:
        classes += " rb-slider"
        body = sliders.as_html(picture, image.alt, width, about["frames"], **about["slider"])
    elif "live" in about:
        body = page.as_html(about["live"]["kind"], about["live"]["data"], body)
    if "reason" in about:
        body += f'<p class="rb-reason">{plain(about["reason"])}</p>'
    else:
        caption += rich(about["caption"])
    if number:
        caption = f'<span class="rb-number">Figure {number}</span> {caption}'
    return f'<figure class="{classes}">{body}<figcaption>{caption}</figcaption></figure>'


def for_page(notebook: NotebookNode, chapter: int | None) -> None:
    """Make each picture and the caption after it one figure, numbered if `chapter` is given."""
    count = 0
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        remaining, cell.outputs = iter(cell.outputs), []
        for output in remaining:
            if figure(output):
                count += 1
                html = figure_html(output, "" if chapter is None else f"{chapter}.{count}")
                cell.outputs.append(new_output("display_data", {"text/html": html}))
                next(remaining, None)  # the caption in Markdown
            elif "answer" in output.get("metadata", {}).get("relbook", {}):
                output.data = {"text/plain": output.data["text/plain"]}  # its solution is folded
                cell.outputs.append(output)
            elif table := output.get("metadata", {}).get("relbook", {}).get("html"):
                cell.outputs.append(new_output("display_data", {"text/html": table}))
            elif output.get("data") != {"text/plain": ""}:  # a quiet check shows nothing
                cell.outputs.append(output)
