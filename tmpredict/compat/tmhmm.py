"""The command lines of TMHMM 2.0 and of tmhmm.py, which both install a program named tmhmm."""

from collections.abc import Sequence
from pathlib import Path

from tmpredict import __version__
from tmpredict.compat import MODEL_VARIABLE
from tmpredict.compat.arguments import Request, parse_arguments
from tmpredict.errors import UsageError

PYTHON_FORMAT = "tmhmm.py"
# predector takes the word after "This is version" for the version.
IDENTITY = f"This is version 2.0c of the TMHMM interface of tmpredict {__version__}. It is not TMHMM."
HELP = f"""{IDENTITY}

Usage: tmhmm [OPTIONS] [FILE]...
       tmhmm -f FILE [-p]

  -short        One line for each protein, and no files.
  -noplot       In the long format, write no TMHMM_<pid>/<id>.plp.
  -workdir DIR  Make TMHMM_<pid> there.  [default: .]
  -version      Show the line above.

Without FILE, standard input is read. {MODEL_VARIABLE} names the model.
The second form is tmhmm.py's. It writes <id>.summary, <id>.annotation, <id>.plot and, with -p, <id>.pdf.

Examples:
  tmpredict compat tmhmm --short proteins.fasta
  tmpredict compat tmhmm -noplot < proteins.fasta"""

_LOCATIONS = ("basedir", "bindir", "libdir", "scrdir", "wwwdir", "serverhome")  # of TMHMM's own files


def parse(words: Sequence[str]) -> Request:
    switches, values, files = parse_arguments(
        words,
        switches=("h", "help", "version"),
        negatable=("short", "plot", "d", "html", "v1"),
        valued=("workdir", "file", "model", *_LOCATIONS),
    )
    if switches.keys() & {"h", "help", "version"}:
        return Request([], "", answer=IDENTITY if "version" in switches else HELP)
    if switches.get("html"):
        raise UsageError("-html is not offered; `tmpredict report` writes a web page")
    if switches.get("v1"):
        raise UsageError(
            f"-v1 asks for a model that tmpredict does not have; name its file in {MODEL_VARIABLE}"
        )
    if "file" in values:
        if files or switches.keys() - {"plot"} or values.keys() - {"file", "model"}:
            raise UsageError(
                "-f is tmhmm.py's, and goes only with -m and -p. For TMHMM's output, leave it out"
            )
        pdfs = switches.get("plot", False)
        return Request([values["file"]], PYTHON_FORMAT, model_file=values.get("model"), pdfs=pdfs)
    if "model" in values:
        raise UsageError(f"-m is tmhmm.py's, and needs -f FILE; {MODEL_VARIABLE} names the model")
    if switches.get("short"):
        return Request(files, "tmhmm-short")
    return Request(
        files, "tmhmm-long", Path(values.get("workdir", ".")) if switches.get("plot", True) else None
    )
