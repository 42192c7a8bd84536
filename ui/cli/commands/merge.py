from pathlib import Path

import click

from medcurate.ui.cli.options import json_option


@click.command("merge")
@click.argument("adapter", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="DIR", help="[default: ADAPTER-merged]")
@json_option
def command(adapter: Path, output: Path | None, as_json: bool) -> None:
    """Merge a LoRA adapter and its base into a plain Hugging Face model, with a model card."""
    from medcurate.train.output.merge import merge
    from medcurate.ui.cli.output import show, show_json

    folder = merge(adapter, output or f"{adapter.resolve()}-merged")
    if as_json:
        show_json({"output": folder})
    else:
        show(f"The merged model is in {folder}.")
