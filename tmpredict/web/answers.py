"""From the body of a request to that of its response. These run in the workers."""

from functools import lru_cache

import msgspec

from tmpredict.api import conditions_of, parse_constraints, records_of
from tmpredict.constraints.conditions import Conditions
from tmpredict.decoders.problem import DEFAULT_DECODER_OPTIONS, DecoderOptions
from tmpredict.errors import UsageError
from tmpredict.families.options import FamilyOptions
from tmpredict.io.readers.sequences import ReadOptions, read_string
from tmpredict.io.writers.jsonl import JsonLinesWriter
from tmpredict.model.loading import load_model
from tmpredict.pipeline.predictor import Predictor
from tmpredict.pipeline.runner import Runner
from tmpredict.plots.captions import printable
from tmpredict.plots.entries import entries
from tmpredict.plots.packing import Packer, packed_shapes
from tmpredict.plots.snake.packing import Shapes
from tmpredict.prediction import Prediction
from tmpredict.web.arguments import (
    PredictArguments,
    ViewArguments,
    never_a_file,
    read_arguments,
    within_limits,
)
from tmpredict.web.commands import command_lines, typed_options
from tmpredict.web.settings import Settings

_TOPOLOGIES = 3

_load_model = lru_cache(load_model)


@lru_cache(maxsize=4)
def _predictor(
    model: str, families: FamilyOptions, decoder: str | None, options: DecoderOptions
) -> Predictor:
    return Predictor(_load_model(model), decoder, options, families, detailed=True)


def own_predictor(settings: Settings) -> Predictor:
    return _predictor(settings.model, settings.families, None, DEFAULT_DECODER_OPTIONS)


def answer_predict(settings: Settings, body: bytes) -> bytes:
    asked = read_arguments(body, PredictArguments)
    predictor = _predictor(
        asked.model_source(settings), asked.family_options(settings), asked.decoder, asked.decoder_options()
    )
    model = predictor.model
    table, common = parse_constraints(asked.constraints)
    conditions = conditions_of(common, asked.nterm, asked.cterm, asked.segments, asked.signal, asked.types)
    runner = Runner(predictor, conditions, table)
    options = ReadOptions(model.alphabet, asked.max_length, needs=model.emissions.needs)
    records = within_limits(
        records_of(asked.sequences, options, runner.notes, never_a_file),
        len(table.constraints() if table else common),
    )
    writer = JsonLinesWriter(model.labels)
    lines = b"".join(runner.map(records, lambda predictions, _: writer.render(predictions)))
    documents = list(map(msgspec.Raw, lines.splitlines()))
    return msgspec.json.encode({"predictions": documents, "warnings": runner.input_warnings()})


def answer_view(settings: Settings, body: bytes) -> bytes:
    asked = read_arguments(body, ViewArguments)
    predictor = own_predictor(settings)
    model = predictor.model
    conditions = conditions_of(
        parse_constraints(asked.constraints)[1], None, None, asked.segments, asked.signal, None
    )
    runner = Runner(predictor, conditions)
    options = ReadOptions(model.alphabet, needs=model.emissions.needs)
    text = asked.sequences.strip()
    # One line may be an accession or a path, which the API knows; more may be any format.
    read = (
        read_string(text, options, runner.notes)
        if "\n" in text
        else records_of(text, options, runner.notes, never_a_file)
    )
    records = within_limits(read if text else [], len(asked.constraints))
    if asked.record is not None:
        records = records[asked.record : asked.record + 1]
    if not records:
        raise UsageError("there is no sequence")
    packer = Packer(model.labels)
    shapes: Shapes = {}

    def packed(predictions: list[Prediction], known: list[Conditions]) -> object:
        return packer.block(entries(predictor, predictions, known, _TOPOLOGIES), shapes)

    typed = typed_options(settings, asked.constraints)
    blocks = list(runner.map(records, packed))
    answer = {
        "blocks": blocks,
        "shapes": packed_shapes(shapes),
        "commands": [
            command_lines(record.id, typed, conditions, model.labels.has_membrane) for record in records
        ],
        "warnings": list(map(printable, runner.input_warnings())),
    }
    return msgspec.json.encode(answer)
