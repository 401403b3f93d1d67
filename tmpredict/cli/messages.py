"""Messages on standard error."""

import click


def tell(kind: str, message: str, *details: str) -> None:
    """Print an error or a warning, with details below it. Control characters in ids are shown, not obeyed."""
    for line in (f"tmpredict: {kind}: {message}", *(f"  {detail}" for detail in details)):
        shown = (each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in line)
        click.echo("".join(shown), err=True)
