"""Snake plots as data for a browser; page/snake.js is the reader."""

from typing import Any

import msgspec

from tmpredict.plots.snake.layout import lay_out
from tmpredict.plots.snake.tiles import Tile
from tmpredict.prediction import Prediction

# Tiles and scenes that many proteins share, by name. Each is JSON in a string: a browser needs only a few.
Shapes = dict[str, str]


def _text(value: object) -> str:
    return msgspec.json.encode(value).decode()


class SnakePacker:
    """For the predictions of one model. What it remembers only saves time."""

    def __init__(self) -> None:
        self._tiles: Shapes = {}
        self._plain_scenes: dict[str, Shapes] = {}  # each with its tiles

    def pack(self, prediction: Prediction, shapes: Shapes) -> dict[str, Any] | str | None:
        """A scene, or the name of one. It adds to `shapes` those that it uses."""
        if not prediction.runs or not prediction.label_set.has_membrane:
            return None
        if len(prediction.runs) > 1 or prediction.constraints or prediction.transit:
            return self._scene(prediction, shapes)
        # Most of a proteome is one loop, whose picture depends on its length alone.
        name = f"{prediction.footprint} {prediction.length}"
        if name not in self._plain_scenes:
            tiles: Shapes = {}
            scene = self._scene(prediction, tiles)
            self._plain_scenes[name] = tiles | {name: _text(scene)}
        shapes.update(self._plain_scenes[name])
        return name

    def _scene(self, prediction: Prediction, shapes: Shapes) -> dict[str, Any]:
        scene = lay_out(prediction)
        pieces = []
        for tile, *placing in scene.pieces:
            shapes[tile.name] = self._tile(tile)
            pieces.append((tile.name, *placing))
        return scene._asdict() | {"pieces": pieces}

    def _tile(self, tile: Tile) -> str:
        if tile.name not in self._tiles:
            self._tiles[tile.name] = _text([each.tolist() for each in (tile.places, tile.line, tile.outline)])
        return self._tiles[tile.name]
