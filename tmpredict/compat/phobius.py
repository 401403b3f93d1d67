"""The command line of Phobius 1.01."""

from collections.abc import Sequence

from tmpredict import __version__
from tmpredict.compat import MODEL_VARIABLE
from tmpredict.compat.arguments import Request, parse_arguments
from tmpredict.errors import UsageError

# predector takes what follows "Phobius ver" for the version.
IDENTITY = f"Phobius ver 1.01 interface of tmpredict {__version__}"
BANNER = f"{IDENTITY}\nThis is not Phobius: the predictions are those of tmpredict.\n"
NO_SEQUENCE = "Could not read provided fasta sequence"
HELP = f"""Usage: phobius.pl [OPTIONS] [FILE]

  -long      A feature table for each protein.  [default]
  -short     One line for each protein.
  -png FILE  Plot the posteriors of the first protein.

Without FILE, standard input is read. {MODEL_VARIABLE} names the model.

Examples:
  tmpredict compat phobius -short proteins.fasta
  tmpredict compat phobius < proteins.fasta"""

_NOT_OFFERED = {
    "raw": "`tmpredict decode -f 3line` gives the labels",
    "gp": "-png draws the plot",
    "plp": "`tmpredict decode -f posteriors` gives the probabilities",
}


def parse(words: Sequence[str]) -> Request:
    switches, values, files = parse_arguments(
        words, switches=("short", "long", "raw", "h", "help", "version"), valued=("png", "gp", "plp")
    )
    if switches.keys() & {"h", "help", "version"}:
        return Request([], "", answer=IDENTITY if "version" in switches else HELP)
    if "png" not in values:
        values.pop("plp", None)  # it then does nothing in Phobius either
    for option, instead in _NOT_OFFERED.items():
        if option in switches or option in values:
            raise UsageError(f"-{option} is not offered; {instead}")
    if len(files) > 1:
        raise UsageError(f"phobius.pl takes one file, not {len(files)}")
    return Request(files, "phobius-short" if "short" in switches else "phobius-long", png=values.get("png"))
