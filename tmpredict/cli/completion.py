"""`tmpredict completion`."""

import click


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def command(ctx: click.Context, shell: str) -> None:
    """Print the script that makes a shell complete commands, options and names.

    \b
    Examples:
      eval "$(tmpredict completion bash)"       # in ~/.bashrc
      tmpredict completion fish > ~/.config/fish/completions/tmpredict.fish
    """
    from click.shell_completion import shell_complete

    shell_complete(ctx.find_root().command, {}, "tmpredict", "_TMPREDICT_COMPLETE", f"{shell}_source")
