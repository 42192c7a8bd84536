import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from medcurate.ui.cli.options import json_option, workspace_option

SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

seed_option = click.option("--seed", default=0, show_default=True, help="Another seed draws another sample.")


def queue_options(function: Callable[..., None]) -> Callable[..., None]:
    reviewers = click.option(
        "--reviewers", type=click.IntRange(1, 20), help="Answers needed for each record; 1 at first."
    )
    language = click.option(
        "--language", type=click.Choice(["en", "zh"]), help="The language of the forms; by default each record's own."
    )
    return reviewers(language(workspace_option(json_option(function))))


@click.group("review")
def command() -> None:
    """Have physicians review records, and put their answers to work.

    The commands use the workspace's own Argilla server, or your team's if ARGILLA_API_URL and ARGILLA_API_KEY are set.
    """


@command.command()
@click.option("--port", type=click.IntRange(0, 65535), default=6900, show_default=True, help="0 picks a free one.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@workspace_option
@json_option
def serve(port: int, host: str, workspace: Path, as_json: bool) -> None:
    """Start the review server, and print its address and login. Ctrl-C stops it."""
    from medcurate.ui.cli.output import tell
    from medcurate.ui.cli.printing.review import open_for_review
    from medcurate.ui.review.server import EmbeddedServer

    for name in ("SIGINT", "SIGTERM"):  # A shell starts background jobs with SIGINT ignored.
        signal.signal(getattr(signal, name), signal.default_int_handler)
    server = EmbeddedServer(workspace, port, host)
    tell("Starting the review server…")
    with suppress(KeyboardInterrupt), server as login:
        open_for_review(workspace, login, host, as_json=as_json)
        server.wait()
    tell("The review server has stopped. 'medcurate review pull' brings in the answers.")


@command.command()
@click.option("--limit", type=click.IntRange(0), default=500, show_default=True, help="The most to have waiting.")
@click.option("--xlsx", type=click.Path(dir_okay=False, path_type=Path), help="Write the queues to this spreadsheet.")
@click.option(
    "--with-identifiers", is_flag=True, help="Put the privacy queue, with its identifiers, in the spreadsheet."
)
@queue_options
def push(
    limit: int,
    xlsx: Path | None,
    with_identifiers: bool,
    reviewers: int | None,
    language: str | None,
    workspace: Path,
    as_json: bool,
) -> None:
    """Send the borderline records to the reviewers, most informative first."""
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.cli.printing.review import pushed_lines, written_lines
    from medcurate.ui.workflows.deciding.review import push_reviews, push_spreadsheet

    with Corpus(workspace, create=False) as corpus:
        if xlsx:
            written = push_spreadsheet(corpus, xlsx, limit, reviewers, language, with_identifiers=with_identifiers)
            result, lines = asdict(written), written_lines(written)
        else:
            pushed = push_reviews(corpus, limit, reviewers, language)
            result, lines = asdict(pushed), pushed_lines(pushed, workspace)
    show_json(result) if as_json else show("\n".join(lines))


@command.command()
@click.option("--xlsx", type=EXISTING_FILE, help="Read this filled-in spreadsheet, in place of the server.")
@click.option("--reviewer", metavar="NAME", help="Who filled in the spreadsheet, if it does not say.")
@workspace_option
@json_option
def pull(xlsx: Path | None, reviewer: str | None, workspace: Path, as_json: bool) -> None:
    """Store the submitted answers, and carry them through the passes."""
    from medcurate.curate.review.progress import agreement
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import progress, show_json
    from medcurate.ui.cli.printing.review import show_settled
    from medcurate.ui.workflows.deciding.review import pull_reviews

    with Corpus(workspace, create=False) as corpus, progress() as monitor:
        settled = pull_reviews(corpus, xlsx, reviewer, monitor)
        agreed, funnel = agreement(corpus), corpus.status()
    if as_json:
        show_json({**asdict(settled), "agreement": agreed, "status": funnel.as_dict()})
    else:
        show_settled(settled, agreed, funnel)


@command.command()
@workspace_option
@json_option
def status(workspace: Path, as_json: bool) -> None:
    """Show what is certified, the queues, the reviewers' agreement, audits and rankings, as of the last pull."""
    from medcurate.ui.cli.output import show_json
    from medcurate.ui.cli.printing.review import show_overview
    from medcurate.ui.workflows.questions import ask

    found = ask(workspace, "review status")
    show_json(found) if as_json else show_overview(found)


@command.command()
@click.option(
    "--target", type=SHARE, default=0.95, show_default=True, help="The share of kept records to be acceptable."
)
@click.option("--drop-target", type=SHARE, default=0.8, show_default=True, help="The share of dropped ones not to be.")
@click.option("--confidence", type=SHARE, default=0.95, show_default=True, help="How sure each promise is.")
@click.option("--pass", "step", metavar="NAME", help="The pass to calibrate; by default the last that scores quality.")
@click.option("--exported", is_flag=True, help="Certify the kept records, and move no bound. The same as --pass all.")
@click.option("--draw", type=click.IntRange(0), default=200, show_default=True, help="The most to have waiting.")
@click.option("--widen", is_flag=True, help="Go on sampling for a lower bound after one is certified.")
@click.option("--dry-run", is_flag=True, help="Only report: draw no sample and move no bound.")
@queue_options
def calibrate(step: str | None, exported: bool, dry_run: bool, workspace: Path, as_json: bool, **options: Any) -> None:
    """Set a pass's bounds so that what it keeps meets a target, drawing the random sample that this needs.

    With --exported, certify the kept records as they are, after every pass and the judge.
    """
    from medcurate.store import Corpus
    from medcurate.store.review.samples import WHOLE_RECIPE
    from medcurate.ui.cli.output import progress, show_json
    from medcurate.ui.cli.printing.review import show_calibration, tell_where
    from medcurate.ui.workflows.deciding.review import calibrate_reviews

    if exported and step not in (None, WHOLE_RECIPE):
        raise click.UsageError("--exported is about the set after all passes, so it takes no --pass.")
    with Corpus(workspace, read_only=dry_run, create=False) as corpus, progress() as monitor:
        done = calibrate_reviews(
            corpus, WHOLE_RECIPE if exported else step, dry_run=dry_run, monitor=monitor, **options
        )
    show_json({**done.calibration.as_dict(), "claim": done.claim.as_dict()}) if as_json else show_calibration(done)
    tell_where(done.pushed, workspace)


@command.command()
@click.option("--pass", "step", metavar="NAME", help="The pass to audit; by default the whole recipe.")
@click.option("--size", type=click.IntRange(1), help="Records in each sample; 100 by default.")
@seed_option
@queue_options
def audit(step: str | None, size: int | None, seed: int, workspace: Path, as_json: bool, **options: Any) -> None:
    """Draw blind samples from before and after a pass. Run it again after a pull for the valid share of each.

    Once there is an audit, only a new --pass, --size or --seed, or a change to the records, draws another.
    """
    from medcurate.store import Corpus
    from medcurate.store.review.claims import set_claim
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.cli.printing.review import show_audits, tell_where
    from medcurate.ui.workflows.deciding.review import audit_reviews

    with Corpus(workspace, create=False) as corpus:
        done, claim = audit_reviews(corpus, step, size, seed, **options), set_claim(corpus)
    if as_json:
        show_json({"queued": done.queued, "audits": done.summaries, "claim": claim.as_dict()})
    else:
        show_audits(done.summaries)
        show("\n".join(claim.lines))
    tell_where(done.pushed, workspace)


@command.command()
@click.argument("files", nargs=-1, type=EXISTING_FILE)
@click.option("--model", "models", multiple=True, metavar="NAME", help="Rank only this model or column. Repeat it.")
@click.option("--name", default="models", show_default=True, help="Tells this ranking from others.")
@click.option("--size", type=click.IntRange(1), help="Rank this many questions, drawn at random; by default all.")
@seed_option
@queue_options
def rank(files: tuple[Path, ...], workspace: Path, as_json: bool, **options: Any) -> None:
    """Have several models' answers ranked blind. With no FILES, show each model's mean score and variance.

    FILES have a 'question' column, and 'model' and 'answer' columns or a column for each model.
    A file with answers and no 'model' column counts as one model's.
    """
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show_json, tell
    from medcurate.ui.cli.printing.review import show_rankings, tell_where
    from medcurate.ui.workflows.deciding.review import rank_answers

    with Corpus(workspace, read_only=not files) as corpus:
        done = rank_answers(corpus, files, say=tell, **options)
    show_json({"queued": done.queued, "rankings": done.summaries}) if as_json else show_rankings(done.summaries)
    tell_where(done.pushed, workspace)


@command.group()
def reviewers() -> None:
    """Add, list and remove the reviewers' accounts."""


@reviewers.command()
@click.argument("name")
@click.option("--password", help="Set this password. A new account otherwise gets a random one.")
@click.option("--privacy", is_flag=True, help="Also show the privacy queue, which holds identifiers.")
@click.option("--adjudicator", is_flag=True, help="Also show the records that reviewers disagree about.")
@workspace_option
@json_option
def add(name: str, password: str | None, workspace: Path, as_json: bool, **access: bool) -> None:
    """Add a reviewer, or change one's access or password."""
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show, show_json, tell
    from medcurate.ui.review.client import team_login
    from medcurate.ui.review.reviewers import add_reviewer

    with Corpus(workspace, create=False) as corpus:
        added = add_reviewer(corpus, name, password, **access)
    lines = [
        f"Username: {added.username}",
        f"Password: {added.password or '(unchanged)'}",
        f"Queues:   {', '.join(added.access)}",
    ]
    show_json(asdict(added)) if as_json else show("\n".join(lines))
    if password and team_login():
        tell("A team's Argilla ends no session on a new password. 'reviewers remove' ends access at once.", "yellow")


@reviewers.command()
@click.argument("name")
@workspace_option
@json_option
def remove(name: str, workspace: Path, as_json: bool) -> None:
    """End a reviewer's access at once, open sessions too. The answers that they gave stay."""
    from medcurate.ui.cli.output import show, show_json
    from medcurate.ui.review.reviewers import remove_reviewer

    remove_reviewer(workspace, name)
    show_json({"removed": name}) if as_json else show(f"{name} no longer sees any queue. Their answers stay.")


@reviewers.command("list")
@workspace_option
@json_option
def list_(workspace: Path, as_json: bool) -> None:
    """List the accounts that see this workspace's queues."""
    from medcurate.store import Corpus
    from medcurate.ui.cli.output import show, show_json, table
    from medcurate.ui.review.reviewers import list_reviewers

    with Corpus(workspace, read_only=True) as corpus:
        found = list_reviewers(corpus)
    if as_json:
        show_json([{"username": each.username, "role": each.role, "access": each.access} for each in found])
    else:
        show(
            table(
                ["username", "role", "queues"], [[each.username, each.role, ", ".join(each.access)] for each in found]
            )
        )
