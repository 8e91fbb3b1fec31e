"""The docstrings as the reference pages show them, under the book's settings and with no build."""

import importlib
import inspect
import re
from pathlib import Path

import pytest
import yaml
from sphinx.ext.napoleon import Config, NumpyDocstring
from sphinx.util.inspect import stringify_signature

from relbook.publish import docstrings

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def entries():
    """The functions and classes of each module that a reference page draws on, by name."""
    pages = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("book/**/*.md"))
    found = {}
    for kind, name in re.findall(r"^\.\. auto(module|class|function):: ([\w.]+)", pages, re.M):
        module = importlib.import_module(name if kind == "module" else name.rpartition(".")[0])
        for key in getattr(module, "__all__", []) if kind == "module" else [name.split(".")[-1]]:
            if inspect.isclass(item := getattr(module, key)) or inspect.isfunction(item):
                found[f"{module.__name__}.{key}"] = item
    return found


@pytest.fixture(scope="module")
def texts(entries):
    """The reStructuredText that Sphinx is given for each entry."""
    settings = yaml.safe_load((ROOT / "_config.yml").read_bytes())["sphinx"]["config"]
    config = Config(**{key: settings[key] for key in settings if key.startswith("napoleon_")})
    found = {}
    for name, item in entries.items():
        what = "class" if inspect.isclass(item) else "function"
        lines = NumpyDocstring(inspect.getdoc(item) or "", config, what=what, obj=item).lines()
        found[name] = "\n".join(docstrings.without_displays(lines))
    return found


def test_names_that_share_a_description_stay_together(texts):
    # Sphinx reads ":ivar rate, failure, repair:" as the name "repair" of type "rate, failure,".
    garbled = re.compile(r"(:ivar|:param|attribute::) \w+,")
    assert [name for name in texts if garbled.search(texts[name])] == []
    assert "**mean_up, mean_down** -- The mean lengths" in texts["relbook.repair.Repairable"]


def test_no_annotation_is_shown_beside_a_name(entries, texts):
    for name, item in entries.items():
        for field in inspect.get_annotations(item) if inspect.isclass(item) else []:
            assert not re.search(rf"type {field}:|\*\*{field}\*\* \(", texts[name]), name


def test_an_example_keeps_its_output_unless_that_stands_for_a_figure(texts):
    assert [name for name in texts if "{..." in texts[name]] == []
    assert "['pump', 'a', 'b']" in texts["relbook.show.diagram"]
    assert docstrings.without_displays(["{1: 0.5}"]) == ["{1: 0.5}"]


def test_no_default_is_shown_in_angle_brackets(entries):
    shown = {
        name: docstrings.plain_signature(stringify_signature(inspect.signature(item), False))
        for name, item in entries.items()
        if not (inspect.isclass(item) and issubclass(item, Exception))
    }
    assert [name for name in shown if "<" in shown[name]] == []
    assert "measure=birnbaum," in shown["relbook.show.importance.against_p"]
