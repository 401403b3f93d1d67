"""`tmpredict completion`."""

import click


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(ctx: click.Context, shell: str) -> None:
    """Print a shell's completion script.

    It completes commands, options, and the names of models, decoders and formats.

    \b
    Examples:
      eval "$(tmpredict completion bash)"       # in ~/.bashrc
      tmpredict completion fish > ~/.config/fish/completions/tmpredict.fish
    """
    from click.shell_completion import shell_complete

    shell_complete(ctx.find_root().command, {}, "tmpredict", "_TMPREDICT_COMPLETE", f"{shell}_source")
