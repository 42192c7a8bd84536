import sys
from collections.abc import Iterator

import click

from medcurate.ui.cli.options import json_option


@click.command("chat")
@click.argument("model")
@click.argument("question", required=False)
@click.option("--system", default="", metavar="TEXT", help="A system prompt.")
@click.option("--max-new-tokens", type=click.IntRange(1), default=256, show_default=True, help="The longest answer.")
@click.option("--temperature", type=click.FloatRange(0), default=0.0, help="Above 0, sample the answer.")
@json_option
def command(
    model: str, question: str | None, system: str, max_new_tokens: int, temperature: float, as_json: bool
) -> None:
    """Try a training result, or any local or Hub model.

    With QUESTION, answer it and end. Otherwise each line of input is a turn; /new starts over, and /quit ends.
    """
    from medcurate.train.chat import Chat
    from medcurate.ui.cli.output import show_json
    from medcurate.ui.text import printable

    def write(text: str) -> None:
        if not as_json:
            click.echo(printable(text), nl=False)

    chat = Chat(model, system, max_new_tokens, temperature)
    for line in _lines() if question is None else [question]:
        if line == "/new":
            chat.turns.clear()
        else:
            chat.ask(line, write)
            write("\n")
    if as_json:
        show_json({"messages": chat.turns})


def _lines() -> Iterator[str]:
    from medcurate.ui.cli.output import tell

    if at_terminal := sys.stdin.isatty():
        tell("Answers are not medical advice. /new starts over, and /quit ends.")
    while True:
        try:
            click.echo("> " * at_terminal, nl=False, err=True)
            line = sys.stdin.readline()
        except KeyboardInterrupt:
            return
        if not line or line.strip() == "/quit":
            return
        if line.strip():
            yield line.strip()
