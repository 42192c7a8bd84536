from pathlib import Path
from typing import Any

import click

from medcurate.ui.cli.options import json_option, workspace_option

# Listed here too, so that --help need not import the store.
FORMATS = ("messages", "openai", "sharegpt", "alpaca", "text", "preference", "kto", "parquet", "datasets")


@click.command("export")
@click.option(
    "-f",
    "--format",
    metavar="NAME",
    shell_complete=lambda context, option, typed: [name for name in FORMATS if name.startswith(typed)],
    help=f"One of {', '.join(FORMATS)}. The default is messages.",
)
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(readable=False, allow_dash=True),
    metavar="FILE",
    help="A file, a folder for datasets, or - for stdout.",
)
@click.option("--include-review", is_flag=True, help="Also write the records that wait for review.")
@click.option("--where", metavar="SQL", help="Only records that meet a condition, such as \"lang = 'zh'\".")
@click.option("--release", metavar="NAME", help="Write this release, in place of what is kept now.")
@click.option(
    "--mix", multiple=True, metavar="SHARES", help="Shares of languages, kinds, origins or sources: zh=0.6,en=0.4."
)
@click.option("--cap", multiple=True, metavar="LIMITS", help="The most of any of those: forum.csv=500,generated=30%.")
@click.option("--count", type=int, metavar="N", help="Write N records. Without it, as many as the mix allows.")
@click.option("--take", metavar="best|random", help="Which records a mix, cap or count takes.  [default: best]")
@click.option("--validation", type=float, metavar="SHARE", help="Write this share, such as 0.05, to a second file.")
@click.option("--seed", type=int, metavar="N", help="Decides the validation split, and ties in a mix.")
@click.option("--metadata", is_flag=True, help="Also write the input's other columns, as the passes left them.")
@click.option("--surrogates", is_flag=True, help="Invented names and numbers in place of placeholders, as [NAME_1].")
@click.option("--card/--no-card", default=True, help="Write a data card and dataset_info.json beside the output.")
@workspace_option
@json_option
def command(workspace: Path, as_json: bool, **settings: Any) -> None:
    """Write the kept records as a training set, with a data card."""
    from medcurate.store import Corpus
    from medcurate.store.exporters import ExportConfig, export
    from medcurate.ui.cli.output import progress, show, show_json, tell
    from medcurate.ui.cli.printing.export import show_export, tell_omissions

    config = ExportConfig.parse({name: value for name, value in settings.items() if value not in (None, ())}, "options")
    to_stdout = str(config.output) in ("-", "/dev/stdout", "/dev/fd/1")
    with Corpus(workspace, read_only=True) as corpus, progress() as monitor:
        result = export(corpus, config, None if to_stdout else monitor)
    if as_json and not to_stdout:
        show_json(result)
        tell_omissions(result)
    else:
        show_export(result, tell if to_stdout else show)
