"""What a site gives a student who wants to run a chapter: its notebook, and launch buttons."""

import json
import re
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml
from sphinx.application import Sphinx
from sphinx.config import Config

from relbook._base.writing import write_whole
from relbook.publish import notebooks, results, wheel
from relbook.publish.handout import Handouts

if TYPE_CHECKING:
    from docutils.nodes import Node

PUBLISHED_BRANCH = "gh-pages"
BINDER = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}


def _configure(app: Sphinx, config: Config) -> None:
    config.html_copy_source = False  # the sources hold the solutions
    # Jupyter Book drops these two settings from a book that has theme options of its own.
    settings = yaml.safe_load(Path(app.srcdir, "_config.yml").read_text(encoding="utf-8"))
    repository = settings.get("repository") or {}
    if url := repository.get("url"):
        config.html_theme_options |= {
            "repository_url": url.rstrip("/").removesuffix(".git"),
            "repository_branch": repository.get("branch", "main"),
            "path_to_docs": repository.get("path_to_book", ""),
            "launch_buttons": BINDER | (settings.get("launch_buttons") or {}),
        }


def _buttons(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: "Node") -> None:
    """Put the student's edition of the page behind its download button, and offer it to Colab."""
    # The theme has no setting for these buttons. Its own would lead to the sources, with their
    # solutions, and not to the student's edition.
    groups = {group.get("label"): group for group in context.get("header_buttons", [])}
    file = f"{wheel.FOLDER}/{Path(page).name}.ipynb"
    if "download-buttons" in groups:
        *_, printer = buttons = groups["download-buttons"]["buttons"]
        notebook = {"type": "link", "url": context["pathto"](file, 1), "label": "rb-download"}
        notebook |= {"text": "Notebook", "tooltip": "Save it, to run it", "icon": "fas fa-code"}
        buttons[:] = [notebook, printer] if context["page_source_suffix"] == ".ipynb" else [printer]
    # Colab opens notebooks from GitHub alone, where the published site is a branch.
    repository = app.config.html_theme_options.get("repository_url", "")
    on_github = re.fullmatch(r"https://github\.com/(.+)", repository)
    if "launch-buttons" in groups and on_github and app.config.relbook_url:
        colab = f"https://colab.research.google.com/github/{on_github[1]}/blob/{PUBLISHED_BRANCH}"
        button = {"type": "link", "text": "Colab", "tooltip": "Launch on Colab"}
        button |= {"url": f"{colab}/{file}", "icon": "_static/images/logo_colab.png"}
        buttons = groups["launch-buttons"]["buttons"]
        buttons[:] = [other for other in buttons if other["text"] != "Colab"] + [button]


def _write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder, url = Path(app.outdir) / wheel.FOLDER, app.config.relbook_url
    shutil.rmtree(Path(app.outdir) / "_sources", ignore_errors=True)
    pages = {Path(app.env.doc2path(page)): page for page in results.of(app)}
    kept = {path.name for path, page in pages.items() if page not in results.written(app)}
    for file in folder.glob("*"):
        if file.name.removesuffix(".js") not in kept:
            shutil.rmtree(file) if file.is_dir() else file.unlink()
    if url:
        for name, contents in wheel.published().items():
            write_whole(folder / name, contents)
    handouts = Handouts(Path(app.srcdir), url, list(pages))
    for path, page in pages.items():
        if (folder / f"{path.name}.js").exists():
            continue  # its page has not changed
        contents = notebooks.encode(handouts.make(path, notebook=results.of(app)[page]))
        write_whole(folder / path.name, contents)
        # A page opened from disk may load a script, but may not fetch a file or save a link.
        script = f"rbSave({json.dumps(path.name)}, {json.dumps(contents.decode())});\n"
        write_whole(folder / f"{path.name}.js", script.encode())


def setup(app: Sphinx) -> None:
    """Register the downloads and the buttons."""
    app.add_config_value("relbook_url", "", "html")
    app.add_js_file("downloads.js", loading_method="defer")
    app.connect("config-inited", _configure)
    app.connect("html-page-context", _buttons, priority=600)  # after the theme has made its own
    app.connect("build-finished", _write)
