"""Making a release, and saying how two differ."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

import polars as pl

from medcurate.curate.base.reasons import word_code
from medcurate.curate.privacy.gate import Gate
from medcurate.store import Corpus, Monitor
from medcurate.store.exporters.facts import workspace_facts
from medcurate.store.exporters.markdown import escaped, table
from medcurate.store.exporters.writing import NOT_REDACTED
from medcurate.store.ledger.step_names import options_by_step
from medcurate.store.queries.delivery.lineage import CORRECTION
from medcurate.store.queries.delivery.release_diff import differences
from medcurate.store.queries.delivery.releases import NOW, Release, find_release, freeze_release

CHANGES = ("added", "removed", "changed")
SOURCES_SHOWN = 20
_PEOPLE = {"physician": "a physician", "operator": "the operator"}


def release(corpus: Corpus, name: str, monitor: Monitor | None = None) -> Release:
    """Freeze what is kept, with the recipe, the hashes of its lists and models, and what physicians have certified."""
    with corpus.transaction():
        made = freeze_release(corpus, name, workspace_facts(corpus))
    say, funnel = (monitor or Monitor()).say, made.facts["funnel"]
    for count, what in ((funnel["review"], "wait for review"), (funnel["failed"], "have no verdict yet")):
        if count:
            say(f"{count:,} records {what}, and are not in the release.")
    if not made.facts["redacted"]:
        say(NOT_REDACTED)
    return made


@dataclass(frozen=True)
class ReleaseDiff:
    """`added`, `removed` and `changed` are ids. `reasons` counts them by change, source and reason."""

    old: str
    new: str
    old_records: int
    new_records: int
    added: list[str]
    removed: list[str]
    changed: list[str]
    reasons: list[dict[str, Any]]
    recipe: list[str]
    """What differs in the passes, their bounds, lists and models."""
    claims: list[str]
    """What physicians had vouched for in each."""

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def as_markdown(self) -> str:
        """A note that holds counts and reasons, and no record or id."""
        counts = ", ".join(f"{len(getattr(self, change)):,} {change}" for change in CHANGES)
        parts = [f"# From {self.old} to {self.new}", f"{self.old_records:,} → {self.new_records:,} records: {counts}."]
        sizes = Counter[str]()
        for row in self.reasons:
            sizes[row["source"]] += row["records"]
        named = {name for name, _ in sizes.most_common(SOURCES_SHOWN)}
        for change in CHANGES:
            rows = Counter[tuple[str, str]]()
            for row in (row for row in self.reasons if row["change"] == change):
                rows[row["source"] if row["source"] in named else "other sources", row["reason"]] += row["records"]
            if rows:
                listed = table(["source", "why", "records"], [(*key, count) for key, count in rows.most_common()])
                parts += [f"## {change.title()}", listed]
        claims = [f"{name}: {claim}" for name, claim in zip((self.old, self.new), self.claims, strict=True)]
        for title, lines in (("Recipe", self.recipe or ["Unchanged."]), ("Physicians' checks", claims)):
            parts += [f"## {title}", "\n".join(f"- {escaped(line)}" for line in lines)]
        return "\n\n".join(parts)


def diff(corpus: Corpus, old: str, new: str = NOW) -> ReleaseDiff:
    """What was added, removed and changed between two releases, and why. 'now' is what is kept at present."""
    before, after = (None if name == NOW else find_release(corpus, name) for name in (old, new))
    was, now = (each.facts if each else workspace_facts(corpus) for each in (before, after))
    rows, sizes = differences(corpus, before, after)
    old_settings = {step["name"]: step["settings"] for step in was["steps"]}
    gate = Gate(corpus)  # An older release keeps the ids and names that it had before `privacy` ran.
    rows = rows.with_columns(
        pl.col("id").replace(gate.ids(rows["id"])), pl.col("file").replace(gate.files(rows["file"].unique()))
    )
    altered = {step["name"] for step in now["steps"] if old_settings.get(step["name"]) != step["settings"]}
    counts = Counter[tuple[Any, ...]]()
    for row in rows.drop("id").group_by(rows.drop("id").columns, maintain_order=True).len().iter_rows(named=True):
        if row["change"] == "changed":
            reason = _how_changed(row, altered)
        else:
            reason = _why_added(row, was) if row["change"] == "added" else _why_removed(row, now)
        counts[row["change"], row["file"], reason, row["pass"], row["code"]] += row["len"]
    keys = ("change", "source", "reason", "pass", "code", "records")
    reasons = [dict(zip(keys, (*key, count), strict=True)) for key, count in counts.most_common()]
    added, removed, changed = (rows.filter(change=change)["id"].to_list() for change in CHANGES)
    claims = [each["claim"]["headline"] for each in (was, now)]
    return ReleaseDiff(old, new, *sizes, added, removed, changed, reasons, _recipe_changes(was, now), claims)


def _why_added(row: dict[str, Any], facts: dict[str, Any]) -> str:
    return f"now kept; before, {_standing(row, facts)}" if row["status"] else "new"


def _why_removed(row: dict[str, Any], facts: dict[str, Any]) -> str:
    return _standing(row, facts) if row["status"] else "no longer in its file"


def _standing(row: dict[str, Any], facts: dict[str, Any]) -> str:
    step, code = row["pass"] or "", row["code"] or ""
    if row["status"] in ("failed", "pending"):
        return "without a verdict"
    if code in _PEOPLE or step in _PEOPLE:
        return f"dropped by {_PEOPLE.get(step) or _PEOPLE[code]}"
    worded = word_code(step, code, options_by_step(facts["passes"]).get(step, {})) or code.replace("_", " ")
    if step in ("forget", "benchmark"):
        return worded[:1].lower() + worded[1:]
    return f"{'held for review' if row['status'] == 'review' else 'dropped'} by {step}{f': {worded}' if worded else ''}"


def _how_changed(row: dict[str, Any], altered: set[str]) -> str:
    if row["how"] != "text":
        return "edited in its file" if row["how"] == "file" else "its id was replaced"
    now, was = row["edits"], row["edits_old"]
    said = [
        "corrected by a person" if step == CORRECTION else f"rewritten by {step}" for step in now if step not in was
    ]
    said += [
        "its correction was withdrawn" if step == CORRECTION else f"no longer rewritten by {step}"
        for step in was
        if step not in now
    ]
    said += [f"rewritten otherwise by {step}" for step in now if step in was and step in altered and not said]
    return "; ".join(said) or ("corrected again" if CORRECTION in now else "rewritten otherwise")


def _recipe_changes(was: dict[str, Any], now: dict[str, Any]) -> list[str]:
    old, new = ({step["name"]: step for step in facts["steps"]} for facts in (was, now))
    lines = [f"{name}: removed" for name in old if name not in new]
    for name, step in new.items():
        if name not in old:
            lines.append(f"{name}: added")
            continue
        before, after = (
            {**options_by_step(facts["passes"]).get(name, {}), **(each["band"] or {})}
            for facts, each in ((was, old[name]), (now, step))
        )
        keys = [key for key in before | after if before.get(key) != after.get(key)]
        said = [f"{key} {before.get(key, 'unset')} → {after.get(key, 'unset')}" for key in keys]
        hashes = old[name]["hashes"]
        altered = {key.partition(":")[0] for key, digest in step["hashes"].items() if hashes.get(key, digest) != digest}
        said += [f"the content of '{key}' changed" for key in sorted(altered - set(keys))]
        if said or old[name]["settings"] != step["settings"]:
            lines.append(f"{name}: {'; '.join(said) or 'its rule or its version changed'}")
    if [name for name in old if name in new] != [name for name in new if name in old]:
        lines.append(f"The order is now {', '.join(new)}")
    return lines
