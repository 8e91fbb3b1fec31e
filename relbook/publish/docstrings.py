"""Signatures and examples on the reference pages, without what only Python would print."""

import re

from sphinx.application import Sphinx


def plain_signature(signature: str) -> str:
    """Write a default function by its name, and a default that has no name as "..."."""
    signature = re.sub(r"<function (\w+)>", r"\1", signature)
    return re.sub(r"<function [\w.]*<lambda>>|<factory>", "...", signature)


def without_displays(lines: list[str]) -> list[str]:
    """Drop each output `{...}`, which is how a doctest sees a figure or table that is shown."""
    return [line for line in lines if not re.fullmatch(r"\s*\{\.\.\..*\}", line)]


def _signature(
    app: Sphinx, what: str, name: str, obj: object, options: object, text: str | None, returns: str
) -> tuple[str, str] | None:
    return (plain_signature(text), returns) if text else None


def _docstring(
    app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]
) -> None:
    lines[:] = without_displays(lines)


def setup(app: Sphinx) -> None:
    """Edit what autodoc reads."""
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", _signature)
    app.connect("autodoc-process-docstring", _docstring)
