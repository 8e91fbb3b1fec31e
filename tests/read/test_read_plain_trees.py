"""The quick way through a plain Open-PSA file gives just what the general reader does."""

import io
import itertools
import random
import re
import warnings

import numpy as np
import pytest

import relbook as rb
from relbook.read import trees
from relbook.read.openpsa import parsed
from relbook.read.plain_trees import read_plain


def random_file(rng):
    """Return a file with shared gates and perhaps an unused event, its definitions in any order."""
    events = [f"e{i}" for i in range(7)]
    pool, unused = [f'<basic-event name="{name}"/>' for name in events], []
    gates = []
    for i in range(8):
        kind = rng.choice(["and", "or", "and", "or", "atleast", "xor", "not", "another name"])
        inputs = rng.choices(pool, k=1 if kind in ("not", "another name") else rng.randint(1, 4))
        if i == 7:
            kind, inputs = "or", inputs + unused
        least = f' min="{rng.randint(1, len(inputs))}"' if kind == "atleast" else ""
        formula = (
            inputs[0] if kind == "another name" else f"<{kind}{least}>{''.join(inputs)}</{kind}>"
        )
        gates.append(f'<define-gate name="g{i}">{formula}</define-gate>')
        pool.append(f'<gate name="g{i}"/>')
        unused = [each for each in unused if each not in inputs] + pool[-1:]
    data = [
        f'<define-basic-event name="{name}"><float value="{rng.random()}"/></define-basic-event>'
        for name in events
    ]
    rng.shuffle(gates)
    rng.shuffle(data)
    return (
        f'<opsa-mef><define-fault-tree name="tree">{"".join(gates)}</define-fault-tree>'
        f"<model-data>{''.join(data)}</model-data></opsa-mef>"
    )


def layout(system):
    parts = system.shape.parts
    return system.description, [layout(x) if isinstance(x, rb.System) else x for x in parts]


def outcome(text):
    """Return all that a user can see of reading the file: the tree or the error, and warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            tree, q = rb.read.fault_tree(io.StringIO(text))
        except ValueError as error:
            return str(error)
    states = np.array(list(itertools.product([0, 1], repeat=tree.n)))
    solved = tree.chain.read(states[:, tree.order])
    assert (solved == tree.works(states)).all()
    return layout(tree), solved.tolist(), repr(q), repr(q.index), [str(x.message) for x in caught]


def by_both_ways(text, monkeypatch):
    quick = outcome(text)
    with monkeypatch.context() as patch:
        patch.setattr(trees, "read_plain", lambda root: None)
        return quick, outcome(text)


@pytest.mark.parametrize("seed", range(40))
def test_a_plain_file(seed, monkeypatch):
    text = random_file(random.Random(seed))
    assert read_plain(parsed("tree.xml", text)) is not None
    quick, general = by_both_ways(text, monkeypatch)
    assert quick == general and not isinstance(quick, str)


@pytest.mark.parametrize(
    ("pattern", "new"),
    [
        (r'<gate name="g\d"', '<gate name="g7"'),  # a cycle through the top
        (r'<basic-event name="e\d"', '<gate name="g5"'),  # perhaps one lower down
        (r'<gate name="g\d"/>', '<basic-event name="e0"/>'),  # perhaps a second top
        (r'<gate name="g\d"', '<gate name="missing"'),
        (r'<gate name="g\d"', '<gate name="e1"'),
        (r"<basic-event ", "<event "),
        (r'name="(\w\d)"', r'name=" \1 "'),
        (r'(?<=define-gate name=")g\d', "e1"),
        (r'(?<=define-basic-event name=")e\d', "e1"),
        (r'(?<=define-gate) name="g\d"', ""),
        (r"<define-(gate|basic-event|fault-tree) ", r'<define-\1 role="private" '),
        (r'(<define-gate name="g\d">)', r"\1<label>A remark</label>"),
        (r"</define-gate>", '<basic-event name="e0"/></define-gate>'),
        (r"<(and|or|xor)>.*?</\1>", r"<\1/>"),
        (r"<(and|or)>(.*?)</\1>", r"<nand>\2</nand>"),
        (r"<(and|or)>(.*?)</\1>", r"<not>\2\2</not>"),
        (r"<(and|or)>(.*?)</\1>", r"<\1><not><\1>\2</\1></not></\1>"),
        *[(r"<or>(.*?)</or>", rf"<atleast {x}>\1</atleast>") for x in ("", 'min="0"', 'min="99"')],
        *[(r'value="[^"]*"', f'value="{x}"') for x in ("1.5", "-0.1", "nan", "0,5", "")],
        (r"<float [^>]*>", ""),
        (r"<float [^>]*>", '<int value="1"/>'),
        (r"<model-data>", '<model-data><define-substitution name="x"><a/></define-substitution>'),
        (r"<model-data>.*</model-data>", ""),
        (r"<define-fault-tree.*</define-fault-tree>", ""),
        (r"</opsa-mef>", '<define-initiating-event name="leak"/></opsa-mef>'),
    ],
)
def test_a_file_with_one_change_gets_the_same_tree_or_the_same_message(pattern, new, monkeypatch):
    rng = random.Random(pattern + new)
    for _ in range(6):
        text = random_file(rng)
        match = rng.choice(list(re.finditer(pattern, text)))
        changed = text[: match.start()] + match.expand(new) + text[match.end() :]
        quick, general = by_both_ways(changed, monkeypatch)
        assert quick == general
