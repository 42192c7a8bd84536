import click

from medcurate.ui.cli.options import json_option


def _complete(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    from medcurate.curate.pipeline.registry import pass_names

    return [name for name in pass_names() if name.startswith(typed)]


@click.command("passes")
@click.argument("name", required=False, shell_complete=_complete)
@json_option
def command(name: str | None, as_json: bool) -> None:
    """List the passes, or show one pass's options."""
    import inspect
    from dataclasses import asdict

    from medcurate.curate.pipeline.registry import pass_class, pass_names, summary
    from medcurate.ui.cli.output import show, show_json, table
    from medcurate.ui.settings import options_of

    classes = [pass_class(each) for each in ([name] if name else pass_names())]
    if as_json:
        described = [
            {"name": cls.name, "summary": summary(cls), "kinds": cls.kinds, "options": [*map(asdict, options_of(cls))]}
            for cls in classes
        ]
        show_json(described[0] if name else described)
    elif name:
        show(f"{inspect.getdoc(classes[0])}\n\nApplies to: {', '.join(classes[0].kinds)}\n")
        rows = [(option.name, option.type, option.default_text, option.help) for option in options_of(classes[0])]
        show(table(["option", "takes", "default", "meaning"], rows))
    else:
        show(table(["pass", "what it does"], [(cls.name, summary(cls)) for cls in classes]))
        show("\n'medcurate passes NAME' shows a pass's options.")
