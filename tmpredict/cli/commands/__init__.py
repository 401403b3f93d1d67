"""One module a command."""

# Each is a module of this package with a `command`. Only the one that runs is imported.
COMMANDS = (
    "decode",
    "constrain",
    "alternatives",
    "score",
    "suggest",
    "plot",
    "report",
    "serve",
    "sample",
    "train",
    "evaluate",
    "crossvalidate",
    "models",
    "families",
    "compat",
    "completion",
)
