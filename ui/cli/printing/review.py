"""What the review commands print."""

import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from medcurate.curate.review.forms import ASPECTS
from medcurate.curate.review.settling import Settled
from medcurate.store import Corpus, MedcurateError
from medcurate.store.queries.funnel import Funnel
from medcurate.store.review.samples import WHOLE_RECIPE
from medcurate.ui.cli.output import show, show_json, table, tell, workspace_flag
from medcurate.ui.review.client import LOOPBACK
from medcurate.ui.review.exchange import Pushed
from medcurate.ui.review.server import Login
from medcurate.ui.text import counted
from medcurate.ui.workflows.deciding.review import Calibrated, Written, open_queues, pull_lines


def _command(name: str, workspace: Path) -> str:
    where = workspace_flag(workspace)
    return f"medcurate review {name}{where}"


def open_for_review(workspace: Path, login: Login, host: str, *, as_json: bool) -> None:
    """Fill a server that has just started, let go of the store, and say how to log in."""
    try:
        with Corpus(workspace) as corpus:
            waiting = open_queues(corpus, login).open
        note = (
            f"{counted(waiting, 'item')} to review."
            if waiting
            else f"No item is open. Queue some: {_command('push', workspace)}"
        )
    except MedcurateError as error:  # Reviewers can still work on what the server has.
        note = f"The queues were not brought up to date. {error}\nThen run: {_command('push', workspace)}"
    if as_json:
        show_json(asdict(login))
    else:
        show(
            f"Address:  {login.url}\nUsername: {login.username}\nPassword: {login.password}\nAPI key:  {login.api_key}"
        )
        sys.stdout.flush()
    if os.environ.get("ARGILLA_API_URL", "").rstrip("/") not in ("", login.url):
        tell("ARGILLA_API_URL is set, so the other review commands use that server and not this one.", "yellow")
    if host not in LOOPBACK:
        tell(f"Listening on {host} without encryption: passwords and records cross the network as they are.", "yellow")
    tell(f"{note}\nCtrl-C stops the server. Then, or meanwhile: {_command('pull', workspace)}")


def pushed_lines(pushed: Pushed, workspace: Path) -> list[str]:
    if not pushed.open:
        return ["No record waits for an answer."]
    where = f"Reviewers log in at {pushed.url}" if pushed.url else f"To show them: {_command('serve', workspace)}"
    held = f" {pushed.held:,} of them wait until the privacy officer has answered." if pushed.held else ""
    return [f"{counted(max(pushed.queued, pushed.sent), 'new item')}, {pushed.open:,} open in all.{held}", where]


def written_lines(written: Written) -> list[str]:
    lines = [f"Wrote {counted(written.written, 'item')} to {written.file}." if written.file else "Nothing to write."]
    if written.left_out:
        lines.append(
            f"{counted(written.left_out, 'open item')} left out, for the privacy officer: see --with-identifiers."
        )
    return lines


def tell_where(pushed: Pushed | None, workspace: Path) -> None:
    if pushed and pushed.open:
        tell(pushed_lines(pushed, workspace)[-1])


def show_settled(settled: Settled, agreed: list[dict[str, Any]], funnel: Funnel) -> None:
    for warning in settled.warnings:
        tell(warning, "yellow")
    show("\n".join(pull_lines(settled)))
    _show_agreement(agreed)
    show(f"In all: {funnel.kept:,} kept, {funnel.dropped:,} dropped, {funnel.review:,} waiting for review.")
    if funnel.pending:
        show(f"{funnel.pending:,} pending, for a pass that a pull cannot run. Run the recipe again for those.")


def _show_agreement(agreed: list[dict[str, Any]]) -> None:
    for row in agreed:
        alpha = "undefined, as all answers are the same" if row["alpha"] is None else f"{row['alpha']:.2f}"
        show(
            f"Agreement on {row['form']} ({counted(row['items'], 'item')}, {row['reviewers']} reviewers): "
            f"Krippendorff's alpha is {alpha}."
        )


def show_overview(found: dict[str, Any]) -> None:
    show("\n".join([found["claim"]["headline"], *found["claim"]["statements"], ""]))
    if not (queues := found["queues"]):
        show("Nothing has been queued. 'medcurate review push' queues the borderline records.")
        return
    show(table(list(queues[0]), [list(row.values()) for row in queues]))
    _show_agreement(found["agreement"])
    for name, display in (("audits", show_audits), ("rankings", show_rankings)):
        if found[name]:
            show()
            display(found[name])


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def show_calibration(done: Calibrated) -> None:
    result = done.calibration
    rows = [
        [
            f"{row.keep_at:g}",
            *(row.kept, row.reviewed, row.dropped, row.answers),
            *map(_percent, (row.error, row.error_at_most)),
            "chosen" if row.keep_at == result.keep_at else "certified" * row.certified,
        ]
        for row in result.trade
    ]
    if result.answers and result.step != WHOLE_RECIPE:
        show(table(["keep from", "kept", "reviewed", "dropped", "answers", "error seen", "error at most", ""], rows))
        show()
    show("\n".join(done.lines()))


def show_audits(audits: list[dict[str, Any]]) -> None:
    for audit in audits:
        rows = [
            [
                side + (f", written by {writer}" if writer else ""),
                *(arm["sampled"], arm["answered"], arm["valid"], _percent(arm["share"])),
                f"{_percent(arm['low'])} to {_percent(arm['high'])}" if arm["answered"] else "",
            ]
            for writer, arms in {"": audit, **audit["generators"]}.items()
            for side, arm in (("before", arms["before"]), ("after", arms["after"]))
            if audit[side]["sampled"]
        ]
        subject = "the whole recipe" if audit["pass"] == "all" else audit["pass"]
        notes = " (unfinished)" * (not audit["complete"]) + " (stale: the records have changed since)" * audit["stale"]
        notes += " (withdrawn: a later sample refutes it)" * audit["withdrawn"]
        title = f"Audit of {subject} for {audit['question']}, drawn {audit['drawn_at'][:10]}{notes}"
        show(table(["", "sampled", "answered", "valid", "share", "95% interval"], rows, title))


def show_rankings(rankings: list[dict[str, Any]]) -> None:
    if not rankings:
        show("Nothing has been ranked. Give files of answers: medcurate review rank FILE…")
    for each in rankings:
        asked, given = counted(each["questions"], "question"), counted(each["rankings"], "submitted form")
        show(f"Ranking '{each['name']}': {asked}, {given}.")
        rows = [
            [model, *(f"{scores[aspect]['mean']:.2f} ({scores[aspect]['variance']:.2f})" for aspect in ASPECTS)]
            for model, scores in each["models"].items()
        ]
        if rows:
            show(table(["model", *ASPECTS], rows))
            show(f"Mean score (variance), from 1 to {len(rows)}. Higher is better in every column.")
