"""What a program can rely on, as plain data: commands, options, output fields and Python names."""

import inspect
import json
from pathlib import Path

import click
from click.testing import CliRunner

import tmpredict
from tmpredict.cli.main import program

# A command line for each table and each kind of JSON object. DATA is a labelled set.
TABLES = [
    "decode DATA -m helical",
    "decode DATA -m helical -f segments",
    "decode DATA -m helical -f posteriors",
    "decode DATA -f posteriors",
    "constrain DATA -m helical --cterm in",
    "alternatives DATA -m helical --top 1",
    "score DATA -m helical",
    "suggest DATA -m helical --top 1",
    "sample -m casino-lf -f table",
]
DOCUMENTS = [
    "constrain DATA -m helical --cterm in -f jsonl",
    "alternatives DATA -m helical --paths 2 -f jsonl",
    "score DATA -m helical -f jsonl",
    "suggest DATA -m helical -f jsonl",
    "evaluate DATA -m helical -d pv -d oapd --bootstrap 2 -f json",
]


def printed(line, **files):
    arguments = [str(files.get(word, word)) for word in line.split()]
    result = CliRunner().invoke(program, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def commands(group=program, prefix=""):
    """The options and arguments of each command, by every spelling."""
    found = {
        prefix.strip(): {name: _option(each) for each in group.params for name in _spellings(each, group)}
    }
    if isinstance(group, click.Group):
        context = click.Context(group)
        for name in group.list_commands(context):
            found |= commands(group.get_command(context, name), f"{prefix} {name}")
    return found


def _spellings(parameter, command):
    if isinstance(parameter, click.Option):
        return parameter.opts + parameter.secondary_opts
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    return [f"argument {arguments.index(parameter) + 1}"]


def _option(parameter):
    default = parameter.default
    return {
        "flag": getattr(parameter, "is_flag", False),
        "repeats": parameter.multiple or parameter.nargs == -1,
        "required": parameter.required,
        "default": default if isinstance(default, str | int | float) and default is not False else None,
        "choices": list(getattr(parameter.type, "choices", [])),
    }


def table_columns(data):
    return {line: printed(line, DATA=data).partition("\n")[0].split("\t") for line in TABLES}


def document_fields(data):
    documents = {line: json.JSONDecoder().raw_decode(printed(line, DATA=data))[0] for line in DOCUMENTS}
    return {line: sorted(set(_field_paths(document))) for line, document in documents.items()}


def _field_paths(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from _field_paths(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from _field_paths(item, f"{prefix}{key}.")


def python_names():
    return {name: _python_object(getattr(tmpredict, name)) for name in tmpredict.__all__}


def _python_object(thing):
    is_class = inspect.isclass(thing)
    takes_own_arguments = not (is_class and issubclass(thing, Exception) and "__init__" not in vars(thing))
    parameters = inspect.signature(thing).parameters.values() if takes_own_arguments else []
    members = [*dir(thing), *getattr(thing, "__dataclass_fields__", ())] if is_class else []
    return {
        "positional": [each.name for each in parameters if each.kind == each.POSITIONAL_OR_KEYWORD],
        "keywords": [each.name for each in parameters],
        "required": [each.name for each in parameters if each.default is each.empty],
        "attributes": sorted({name for name in members if not name.startswith("_")}),
        "bases": [base.__name__ for base in thing.__mro__] if is_class else [],
    }


def names():
    """Whatever is chosen by name."""
    from tmpredict.cli.options import DECODERS, FORMATS, INPUT_FORMATS, shipped_models

    return {
        "decoders": list(DECODERS),
        "formats": list(FORMATS),
        "input formats": list(INPUT_FORMATS),
        "models": shipped_models(),
    }


def interface(data: Path):
    return {
        "commands": commands(),
        "tables": table_columns(data),
        "documents": document_fields(data),
        "python": python_names(),
        "names": names(),
    }
