"""The answer box under an exercise, made from what its solution's `answer` call recorded."""

import json
from html import escape
from pathlib import Path

from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config

from relbook.course.answers import REPLIES
from relbook.course.values import Json
from relbook.publish import notebooks
from relbook.show.markup import rich

EXAMPLES = {
    "number": "a decimal, fraction or %",
    "list": "in order, with commas",
    "set": "in any order, with commas",
    "word": "a word",
}


def boxes(notebook: NotebookNode) -> dict[str, str]:
    """Return the HTML of the boxes of each exercise, by its label."""
    found = {}
    for cells in notebooks.solutions(notebook):
        records = [record for cell in cells for record in notebooks.records(cell, "answer")]
        typeable = [record for record in records if record["form"] != "code"]
        found[notebooks.solution_label(cells[0]) or ""] = "".join(map(box, typeable))
    return found


def box(record: dict[str, Json]) -> str:
    """Return one box. It holds the fingerprints of the answer, and not the answer."""
    what, form, digits = record["answer"], record["form"], record["digits"]
    asked = rich(what[:1].upper() + what[1:])
    if "choices" in record:
        fields = _choice(asked, 0, {str(one): str(one) for one in record["choices"]})
    elif form == "verdicts":
        words = {"true": "True", "false": "False"}
        places = range(record["statements"])
        fields = "".join(_choice(f"Statement {i + 1}", i, words) for i in places)
    elif form == "verdict":
        fields = _choice(asked, 0, {"true": "Yes", "false": "No"})
    else:
        is_count = form == "number" and not record["rounded"]
        example = "a whole number" if is_count else EXAMPLES[form]
        precision = f", to {digits} significant digits" if record["rounded"] else ""
        fields = (
            f"<label><span>{asked}{precision}</span>"
            f'<input type="text" placeholder="{example}" spellcheck="false" autocapitalize="off">'
            "</label>"
        )
    replies = {name: reply.format(digits=digits) for name, reply in REPLIES.items()}
    return (
        f'<form class="rb-answer" autocomplete="off" data-key="{record["page_key"]}" '
        f'data-digits="{digits}" data-replies="{escape(json.dumps(replies))}">'
        f'{fields}<button>Check</button><output aria-live="polite"></output></form>'
    )


def _choice(name: str, position: int, words: dict[str, str]) -> str:
    ticks = "".join(
        f'<label><input type="radio" name="s{position}" value="{escape(value)}"> '
        f"{rich(word)}</label>"
        for value, word in words.items()
    )
    return f'<fieldset class="rb-choice"><legend>{name}</legend>{ticks}</fieldset>'


def _add_reader(app: Sphinx, config: Config) -> None:
    reader = Path(__file__).parents[1] / "show/live/typed.js"  # the live figures use it too
    config.html_static_path = [*config.html_static_path, str(reader)]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the scripts that read, judge and remember answers."""
    app.connect("config-inited", _add_reader, priority=900)
    for script in ("typed.js", "memory.js", "answers.js"):
        app.add_js_file(script, priority=400, loading_method="defer")
    app.add_css_file("answers.css")
    return {"parallel_read_safe": True}
