"""Sphinx settings. The site works offline: it loads no script, font or inventory from elsewhere."""

from __future__ import annotations

import re
from typing import Any

from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.inspect import safe_getattr

import chimap

project = "chimap"
release = version = chimap.__version__
root_doc = "index"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
myst_heading_anchors = 4
copybutton_exclude = ".linenos, .gp, .go"  # Prompts and output are not copied.
smartquotes = False  # Options are typed as they are shown: "auto", --no-header.

html_theme = "furo"
html_title = f"chimap {release}"
html_copy_source = html_show_sourcelink = html_show_copyright = False
html_show_search_summary = False  # A page opened from disk may not fetch others.
html_theme_options = {"top_of_page_buttons": []}

# A name in single backticks links to the object of that name, if there is one, and is else code.
default_role = "py:obj"
toc_object_entries_show_parents = "hide"
napoleon_google_docstring = False
napoleon_use_param = napoleon_use_rtype = False
autodoc_typehints = "none"  # The docstrings give the types, without the private aliases.
autodoc_member_order = "groupwise"
autodoc_default_options = {
    "members": True,
    "show-inheritance": True,
    # A class shows what it inherits from private classes, but not from these.
    "inherited-members": "Ordination, MixedOrdination, Table, Sequence, BaseException",
}


def _is_private(cls: type) -> bool:
    return "._" in cls.__module__ or cls.__module__.startswith("numpy")


def hide_private_bases(app: Sphinx, name: str, cls: type, options: Any, bases: list[Any]) -> None:
    shown = [base for base in cls.__bases__ if not _is_private(base)]
    if cls.__module__ == "chimap.estimators":
        shown = [base for base in cls.__mro__ if base.__name__ == "BaseEstimator"]
    bases[:] = shown or [object]


def hide_private_constructor(
    app: Sphinx, what: str, name: str, item: Any, *_: Any
) -> tuple[str, None] | None:
    """Results come from functions; only `Table` and the estimators are built by users."""
    is_public = item is chimap.Table or name.startswith("chimap.estimators.")
    return ("", None) if what == "class" and not is_public else None


def skip_scikit_learn(app: Sphinx, what: str, name: str, item: Any, *_: Any) -> bool | None:
    """Its own methods refer to its own manual."""
    return True if str(safe_getattr(item, "__module__", "")).startswith("sklearn") else None


def split_attributes(
    app: Sphinx, what: str, name: str, item: Any, _: Any, lines: list[str]
) -> None:
    """Attributes that share a description get an entry each, so that links can reach them."""

    def apart(entry: re.Match[str]) -> str:
        return "".join(f"{own}{entry[2]}" for own in entry[1].split(", "))

    def in_section(section: re.Match[str]) -> str:
        return re.sub(r"^(\w+(?:, \w+)+)( : .*\n(?: .*\n)*)", apart, section[0], flags=re.M)

    text = "\n".join(lines) + "\n"
    lines[:] = re.sub(r"^Attributes\n-+\n(?:.+\n)+", in_section, text, flags=re.M).splitlines()


def link_by_exact_name(app: Sphinx, document: Any) -> None:
    """Sphinx would take any object whose name ends the same, such as one of `chimap.reference`."""
    for node in document.findall(addnodes.pending_xref):
        if node.get("refdomain") == "py":
            node.attributes.pop("refspecific", None)


def link_to_package(app: Sphinx, env: Any, node: Any, text: Any) -> Any:
    """A name that a submodule does not have may be one of `chimap` itself."""
    if node.get("refdomain") != "py":
        return None
    target = f"chimap.{node['reftarget']}"
    return env.domains["py"].resolve_xref(
        env, node["refdoc"], app.builder, "obj", target, node, text
    )


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-bases", hide_private_bases)
    app.connect("autodoc-process-signature", hide_private_constructor)
    app.connect("autodoc-process-docstring", split_attributes, priority=400)  # Before napoleon.
    app.connect("autodoc-skip-member", skip_scikit_learn)
    app.connect("doctree-read", link_by_exact_name)
    app.connect("missing-reference", link_to_package)
