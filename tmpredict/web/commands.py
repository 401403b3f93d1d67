"""The command lines that reproduce what the page shows. They read the file that it offers as FASTA."""

import os
import shlex

from tmpredict.constraints.conditions import Conditions
from tmpredict.families.library import shipped_libraries
from tmpredict.families.options import SEARCHES
from tmpredict.files import PathLike
from tmpredict.files.output import safe_file_name
from tmpredict.model.loading import DEFAULT_MODEL, shipped_models
from tmpredict.web.settings import Settings


def typed_options(settings: Settings, constraints: list[str]) -> list[str]:
    """Those that the server was started with, and the constraints in the user's own words."""
    libraries, no_families, search = settings.families
    options = []
    if settings.model != DEFAULT_MODEL:
        options += ["-m", _from_any_folder(settings.model, shipped_models())]
    for library in libraries:
        options += ["--families", _from_any_folder(library, shipped_libraries())]
    if no_families:
        options.append("--no-families")
    if search != SEARCHES[0]:
        options += ["--search", search]
    for constraint in constraints:
        options += ["--fix", constraint]
    return options


def _from_any_folder(source: PathLike, shipped: list[str]) -> str:
    """The commands are run where the download went, and not where the server was started."""
    return str(source) if source in shipped else os.path.abspath(source)


def command_lines(record_id: str, options: list[str], conditions: Conditions, has_snake: bool) -> list[str]:
    """One for the terminal, and one for a figure."""
    stem = safe_file_name(record_id)
    arguments = [f"{stem}.fasta", *options]
    for name, value in conditions.on_whole_protein().values():
        arguments += [f"--{name}", value]
    command = "constrain" if conditions.constraints else "decode"
    kind = ["--kind", "snake"] if has_snake else []
    return [
        shlex.join(["tmpredict", command, *arguments, "--show"]),
        shlex.join(["tmpredict", "plot", *arguments, *kind, "-o", f"{stem}.pdf"]),
    ]
