"""Messages on standard error."""

import click


def tell(kind: str, message: str, *details: str) -> None:
    """Print an error or a warning, with details below it. Control characters in ids are shown, not obeyed."""
    from tmpredict.plots.captions import printable  # a run without a message does not need it

    text = "\n  ".join([f"tmpredict: {kind}: {message}", *details])
    click.echo("\n".join(map(printable, text.split("\n"))), err=True)


def warn(message: str) -> None:
    tell("warning", message)
