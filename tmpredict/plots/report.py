"""The HTML report: one offline file, written as the predictions arrive.

The page is a head, blocks of data, and the scripts that read them.
"""

import html
from collections.abc import Sequence
from string import Template

from tmpredict.model.labels import LabelSet
from tmpredict.plots.captions import printable
from tmpredict.plots.entries import Entry
from tmpredict.plots.packing import Packer
from tmpredict.plots.pages import assets_of, data_element, page_file

_BLOCK = 64  # proteins that are deflated together


class Report:
    """A report is `header()`, any number of rendered batches, and `footer()`. Any thread may render."""

    def __init__(self, labels: LabelSet, title: str, provenance: str) -> None:
        self._packer = Packer(labels)
        self._title = title
        self._provenance = provenance
        self._assets = assets_of(__package__, "report.css", "counts.js", "table.js", "report.js")

    def header(self) -> bytes:
        page = Template(page_file(__package__, "report.html")).substitute(
            title=html.escape(printable(self._title)),
            provenance=html.escape(printable(self._provenance)),
            style=self._assets.style,
            policy=self._assets.policy,
        )
        return page.encode() + data_element("model", self._packer.model())

    def render(self, entries: Sequence[Entry]) -> bytes:
        blocks = (entries[start : start + _BLOCK] for start in range(0, len(entries), _BLOCK))
        return b"".join(data_element("block", self._packer.block(block)) for block in blocks)

    def footer(self) -> bytes:
        script = f'<script type="module">{self._assets.script}</script>\n</body>\n</html>\n'
        return data_element("shapes", self._packer.shapes()) + script.encode()
