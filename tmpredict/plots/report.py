"""The HTML report: one offline file, written as the predictions arrive.

The page is a head, blocks of data, and the scripts that read them.
"""

import html
from collections.abc import Iterable, Iterator, Sequence
from string import Template
from typing import NamedTuple

from tmpredict.model.labels import LabelSet
from tmpredict.plots.captions import printable
from tmpredict.plots.entries import Entry
from tmpredict.plots.packing import Packer, packed_shapes
from tmpredict.plots.pages import assets_of, data_element, page_file
from tmpredict.plots.snake.packing import Shapes

_BLOCK = 64  # proteins that are deflated together


class RenderedBatch(NamedTuple):
    blocks: bytes
    shapes: Shapes  # that they use


class Report:
    def __init__(self, labels: LabelSet, title: str, provenance: str) -> None:
        self._packer = Packer(labels)
        self._title = title
        self._provenance = provenance
        self._assets = assets_of(__package__, "report.css", "counts.js", "table.js", "report.js")

    def render(self, entries: Sequence[Entry]) -> RenderedBatch:
        """Any thread or process may render."""
        shapes: Shapes = {}
        blocks = [
            data_element("block", self._packer.block(entries[start : start + _BLOCK], shapes))
            for start in range(0, len(entries), _BLOCK)
        ]
        return RenderedBatch(b"".join(blocks), shapes)

    def parts(self, batches: Iterable[RenderedBatch]) -> Iterator[bytes]:
        """The file. Its header waits for the first batch, so that an unreadable input leaves no output."""
        header = self._header()
        shapes: Shapes = {}
        for batch in batches:
            yield header + batch.blocks
            header = b""
            shapes.update(batch.shapes)
        yield header + self._footer(shapes)

    def _header(self) -> bytes:
        page = Template(page_file(__package__, "report.html")).substitute(
            title=html.escape(printable(self._title)),
            provenance=html.escape(printable(self._provenance)),
            style=self._assets.style,
            policy=self._assets.policy,
        )
        return page.encode() + data_element("model", self._packer.model())

    def _footer(self, shapes: Shapes) -> bytes:
        script = f'<script type="module">{self._assets.script}</script>\n</body>\n</html>\n'
        return data_element("shapes", packed_shapes(shapes)) + script.encode()
