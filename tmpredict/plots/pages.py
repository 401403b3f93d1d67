"""What the report and the served page are made of: the files of the protein view, and their own."""

import base64
import hashlib
from importlib import resources
from typing import NamedTuple

import msgspec

_VIEW_FILES = (
    "base.css",
    "protein.css",
    "dom.js",
    "data.js",
    "plot.js",
    "snake.js",
    "sequence.js",
    "downloads.js",
    "sections.js",
    "protein.js",
)


class Assets(NamedTuple):
    style: str
    script: str

    @property
    def policy(self) -> str:
        """For content security: nothing runs or loads but these two, and a picture that the page makes."""
        style, script = (base64.b64encode(hashlib.sha256(text.encode()).digest()).decode() for text in self)
        return f"default-src 'none'; style-src 'sha256-{style}'; script-src 'sha256-{script}'; img-src data:"


def page_file(package: str, name: str) -> str:
    return resources.files(package).joinpath("page", name).read_text(encoding="utf-8")


def assets_of(package: str, *names: str) -> Assets:
    """Those of the protein view, followed by these of `package`."""
    files = [*((__package__, name) for name in _VIEW_FILES), *((package, name) for name in names)]
    style, script = (
        "\n".join(page_file(*file) for file in files if file[1].endswith(suffix))
        for suffix in (".css", ".js")
    )
    return Assets(style, script)


def data_element(name: str, value: object) -> bytes:
    text = msgspec.json.encode(value).replace(b"<", b"\\u003c")  # nothing in it can close the element
    return b'<script type="application/json" class="%b">%b</script>\n' % (name.encode(), text)
