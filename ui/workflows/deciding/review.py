"""The review actions, for the command line, the TUI and Python."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from medcurate.curate.privacy.gate import Gate
from medcurate.curate.review import calibration, ranking
from medcurate.curate.review.audit import draw_audit
from medcurate.curate.review.calibration import Calibration
from medcurate.curate.review.progress import agreement, queue_progress
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.review.settling import Settled
from medcurate.store import Corpus, Monitor, UsageError
from medcurate.store.review import reviews
from medcurate.store.review.audits import audit_summaries
from medcurate.store.review.claims import SetClaim, set_claim
from medcurate.ui.review import exchange, sheets
from medcurate.ui.review.exchange import Pushed
from medcurate.ui.review.server import Login
from medcurate.ui.text import counted


@dataclass(frozen=True)
class Written:
    """Items newly `queued`, and all that were `written` to the `file`. `left_out` are open and not in it."""

    queued: int
    written: int
    file: Path | None
    left_out: int


@dataclass(frozen=True)
class Calibrated:
    """`pushed` is None when no sampled record waits. `claim` is what may now be said of the kept records."""

    calibration: Calibration
    pushed: Pushed | None
    claim: SetClaim

    def lines(self) -> list[str]:
        lines = [*self.calibration.summary(), *self.claim.lines]
        if self.calibration.applied and self.claim.status != "certified":
            lines.append("To certify the set that is exported, calibrate with --exported.")
        return lines


@dataclass(frozen=True)
class Studies:
    """Items newly `queued`, and the `summaries` of all audits or of all rankings."""

    queued: int
    summaries: list[dict[str, Any]]
    pushed: Pushed | None


def open_queues(corpus: Corpus, login: Login) -> Pushed:
    """Fill a server that has just started."""
    return exchange.send(corpus, login)


def push_reviews(corpus: Corpus, limit: int = 500, reviewers: int | None = None, language: str | None = None) -> Pushed:
    """Queue the records that wait for review, most informative first, and send them if a server is running."""
    return exchange.push(corpus, limit, reviewers, language)


def push_spreadsheet(
    corpus: Corpus,
    path: Path,
    limit: int = 500,
    reviewers: int | None = None,
    language: str | None = None,
    *,
    with_identifiers: bool = False,
) -> Written:
    """Queue as `push_reviews` does, and write all open items to a spreadsheet."""
    queued = queue_borderline(corpus, limit, reviewers, language)
    written = sheets.write_sheets(corpus, path, with_identifiers=with_identifiers)
    waiting = sum(item.state == "open" for item in reviews.items(corpus))
    return Written(queued, written, path if written else None, waiting - written)


def pull_reviews(
    corpus: Corpus, spreadsheet: Path | None = None, reviewer: str | None = None, monitor: Monitor | None = None
) -> Settled:
    """Store the answers on the server, or those in a spreadsheet, and carry them through the passes."""
    if spreadsheet is None:
        if reviewer:
            raise UsageError("--reviewer goes with --xlsx. Answers on the server carry their own names.")
        return exchange.pull(corpus, monitor)
    settled = sheets.pull_sheets(corpus, spreadsheet, reviewer, monitor)
    # What the privacy officer stopped on paper must not stay readable in the browser.
    if any(
        item.hidden.get("scrubbed") or (item.outcome or {}).get("verdict") == "missed" for item in reviews.items(corpus)
    ):
        settled.warnings += exchange.update_servers(corpus)
    return settled


def pull_lines(settled: Settled) -> list[str]:
    """What a pull did, without its warnings. Answers and records are counted apart."""
    decided = settled.kept + settled.corrected + settled.dropped
    lines = [
        f"{counted(settled.answers, 'new answer')}, deciding {counted(decided, 'record')}: {settled.kept:,} accepted, "
        f"{settled.corrected:,} corrected, {settled.dropped:,} dropped. {counted(settled.open, 'item')} still open."
    ]
    if settled.disputed:
        lines.append(f"{counted(settled.disputed, 'item')} went to adjudication, for the owner or an --adjudicator.")
    if settled.stale:
        lines.append(
            f"{counted(settled.stale, 'item')} went stale, as the text has changed. A push asks about the new text."
        )
    return lines


def calibrate_reviews(
    corpus: Corpus, step: str | None = None, *, dry_run: bool = False, monitor: Monitor | None = None, **options: Any
) -> Calibrated:
    """Certify a pass's bounds, or with the step "all" the kept records, and send the sample that this still needs.

    `options` are those of `curate.review.calibration.calibrate`. A dry run draws, moves and sends nothing.
    """
    options |= {"apply": False, "draw": 0} if dry_run else {}
    result = calibration.calibrate(corpus, step, monitor=monitor, **options)
    return Calibrated(result, exchange.send(corpus) if result.waiting and not dry_run else None, set_claim(corpus))


def audit_reviews(
    corpus: Corpus, step: str | None = None, size: int | None = None, seed: int = 0, **options: Any
) -> Studies:
    """Draw and send an audit, unless one stands and no size or seed is given. `options` are those of `draw_audit`."""
    stands = any(step in (None, each["pass"]) and not each["stale"] for each in audit_summaries(corpus))
    draws = size or seed or not (stands or (corpus.status().pending and audit_summaries(corpus)))
    queued = draw_audit(corpus, step, size or 100, seed, **options) if draws else 0
    audits = _audits(corpus)
    return Studies(
        queued, audits, None if all(each["complete"] for each in audits) else exchange.send(corpus, queued=queued)
    )


def _audits(corpus: Corpus) -> list[dict[str, Any]]:
    """A `generator` may name a person."""
    audits = audit_summaries(corpus)
    names = Gate(corpus).generators(name for each in audits for name in each["generators"])
    return [{**each, "generators": {names[name]: arms for name, arms in each["generators"].items()}} for each in audits]


def rank_answers(
    corpus: Corpus,
    files: Sequence[Path] = (),
    models: Collection[str] = (),
    say: Callable[[str], None] = lambda notice: None,
    **options: Any,
) -> Studies:
    """Queue and send the answers in these files for a blind ranking. `options` are those of `queue_ranking`."""
    if not files:
        return Studies(0, ranking.ranking_summaries(corpus), None)
    answers = ranking.read_answers(files, models, say)
    queued = ranking.queue_ranking(corpus, answers, **options)
    if skipped := len(answers) - len(ranking.answered_by_all(answers)):
        say(f"Left out {skipped:,} questions that not every model answered.")
    return Studies(queued, ranking.ranking_summaries(corpus), exchange.send(corpus, queued=queued))


def review_overview(corpus: Corpus) -> dict[str, Any]:
    """The set's claim, the queues, agreement, audits and rankings, as of the last pull."""
    return {
        "claim": set_claim(corpus).as_dict(),
        "queues": queue_progress(corpus),
        "agreement": agreement(corpus),
        "audits": _audits(corpus),
        "rankings": ranking.ranking_summaries(corpus),
    }
