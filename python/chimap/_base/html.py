"""The frame of a web page that needs no other file."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from html import escape

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: white; max-width: 62em;
       margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.5em; overflow-wrap: anywhere; }
h2 { font-size: 1.2em; margin-top: 1.6em; }
img, svg { max-width: 100%; height: auto; }
input { width: 60%; vertical-align: middle; }
figure { margin: 0; }
figure > svg { zoom: 1.1; }
section { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9em; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15em 0.6em; white-space: nowrap; }
thead th { border-bottom: 1px solid #777; }
tbody th { font-weight: normal; }
tbody tr:nth-child(even) { background: #f4f4f4; }
.points circle { fill: transparent; }
.points circle:hover { stroke: #222; }
#tip { position: fixed; pointer-events: none; background: #222; color: white; padding: 0.1em 0.5em;
       border-radius: 3px; white-space: pre-line; max-width: 30em; overflow-wrap: anywhere; }
"""


def page(title: str, parts: Iterable[str], script: str) -> bytes:
    """`parts` are HTML. The page can load nothing, and can run only `script`."""
    digest = b64encode(sha256(script.encode()).digest()).decode()
    inline = f"img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; {inline}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        *parts,
        f"<script>{script}</script>\n</body>\n</html>\n",
    ]
    return "\n".join(lines).encode(errors="backslashreplace")
