"""Frozen benchmarks, and keeping them out of training.

The view `standings` counts every record of the table `withheld` as dropped, and each new record or revision is checked
as it is stored. No exporter has to know about benchmarks.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args
from weakref import WeakKeyDictionary

import polars as pl

from medcurate.store.base.errors import UsageError, did_you_mean
from medcurate.store.base.progress import Monitor
from medcurate.store.columns import whole_text
from medcurate.store.db.database import Database
from medcurate.store.ledger.step_names import JUDGES, is_step_of
from medcurate.store.selection import Selection

from .benchmark_overlap import OverlapIndex, question_and_answer
from .templates import HITS, asked, without_template_matches

Part = Literal["qa", "choice", "cases"]
PARTS: tuple[Part, ...] = get_args(Part)
BATCH = 10_000
ITEMS_NAMED = 5


@dataclass(frozen=True)
class Frozen:
    """`parts` counts the items; `overlaps` the other records that are withheld; `lost` the items erased since."""

    name: str
    settings: dict[str, Any]
    parts: dict[str, int]
    overlaps: int
    lost: int
    most_repeated: list[tuple[str, int]] = field(default_factory=list)
    """The ids of the items that withhold the most records, each with that count."""


class _Guard:
    """Finds the items of one benchmark, both as they were frozen and as they were read."""

    def __init__(self, db: Database, name: str) -> None:
        frozen = frozen_items(db, name)
        query = (
            "SELECT seq, digest, size, kind FROM records SEMI JOIN own USING (seq) ANTI JOIN own USING (seq, digest)"
        )
        items = [*frozen, *Selection(db, db.frame(query, own=frozen.index).sort("seq"))]
        self.name, self.seqs, self.index = name, [item.seq for item in items], OverlapIndex(items)
        self.questions = {item.seq: question_and_answer(item)[0] for item in items}

    def hits(self, batch: pl.DataFrame) -> pl.DataFrame:
        found = self.index.find(batch["texts"])
        if not found:
            return pl.DataFrame(schema=HITS)
        return batch[[each.row for each in found]].select(
            "seq",
            item_seq=pl.Series([self.seqs[each.item] for each in found], dtype=pl.Int64),
            what=pl.Series([each.what for each in found], dtype=pl.String),
            question=asked(),
            text=whole_text(),
        )

    def withhold(self, db: Database, hits: Iterable[pl.DataFrame]) -> None:
        found = without_template_matches(db, pl.concat([pl.DataFrame(schema=HITS), *hits]), self.questions)
        opening = pl.lit(f"held out of training: it repeats an item of the benchmark '{self.name}'")
        found = found.select("seq", "item_seq", reason=pl.format("{} ({})", opening, "what"))
        db.execute(
            """
            INSERT INTO withheld SELECT DISTINCT ON (seq) seq, $name, item_seq, 'frozen_overlap', reason
            FROM found ANTI JOIN (FROM withheld WHERE benchmark = $name) USING (seq)
            """,
            {"name": self.name},
            found=found,
        )


_guards: WeakKeyDictionary[Database, dict[tuple[str, int], _Guard]] = WeakKeyDictionary()


def withhold_overlaps(db: Database, batch: pl.DataFrame) -> None:
    """Check new records or revisions, with their `seq`, `roles` and `texts`, against every frozen benchmark."""
    stamps = db.rows("SELECT benchmark, sum(hash(seq, digest)) FROM frozen_items GROUP BY benchmark")
    known = _guards.get(db, {})
    _guards[db] = {stamp: known.get(stamp) or _Guard(db, stamp[0]) for stamp in stamps}
    for guard in _guards[db].values():
        guard.withhold(db, map(guard.hits, batch.iter_slices(BATCH)))


def freeze(
    db: Database, name: str, parts: Mapping[Part, Selection], settings: dict[str, Any], monitor: Monitor
) -> None:
    """Make these records a benchmark or add them to it, and withhold them and all that overlaps one, in one commit."""
    items = pl.concat(each.index.select("seq", "digest", part=pl.lit(part)) for part, each in parts.items())
    with db.transaction():
        if not db.value("UPDATE frozen_benchmarks SET items = items + ? WHERE name = ?", [items.height, name]):
            db.execute(
                "INSERT INTO frozen_benchmarks (name, settings, items) VALUES (?, ?, ?)",
                [name, json.dumps(settings, ensure_ascii=False), items.height],
            )
        db.execute("INSERT INTO frozen_items SELECT ?, part, seq, digest FROM items", [name], items=items)
        reason = f"held out of training: it is an item of the benchmark '{name}'"
        db.execute("INSERT INTO withheld SELECT seq, ?, seq, 'frozen_item', ? FROM items", [name, reason], items=items)
        guard, done, versions = _Guard(db, name), 0, list(_every_version(db))
        hits = []
        for selection in versions:
            for batch in selection.batches(BATCH):
                hits.append(guard.hits(batch))
                monitor.report("find overlaps", done := done + batch.height, sum(map(len, versions)))
        guard.withhold(db, hits)


def _every_version(db: Database) -> Iterable[Selection]:
    """Records as they were read, and as they stand where that differs."""
    yield Selection(db, db.frame("SELECT seq, digest, size FROM records WHERE NOT forgotten ORDER BY seq"))
    revised = "SELECT seq, digest, size FROM standings ANTI JOIN records USING (seq, digest) ORDER BY seq"
    yield Selection(db, db.frame(revised))


def release(db: Database, name: str) -> None:
    """Forget a benchmark. Its items and their overlaps stand as the passes left them."""
    if name not in (names := [each.name for each in frozen_benchmarks(db)]):
        raise UsageError(
            f"No benchmark '{name}' is frozen in this workspace. {did_you_mean(name, names) * bool(names)}"
        )
    with db.transaction():
        db.execute("DELETE FROM frozen_benchmarks WHERE name = ?", [name])
        for table in ("frozen_items", "withheld", "passed_over"):
            db.execute(f"DELETE FROM {table} WHERE benchmark = ?", [name])
        db.execute("DELETE FROM template_items WHERE seq NOT IN (SELECT seq FROM frozen_items)")


def frozen_items(db: Database, name: str, part: Part | None = None) -> Selection:
    query = """
        SELECT seq, f.digest, size, kind, lang FROM frozen_items f JOIN records USING (seq)
        WHERE benchmark = $name AND part = coalesce($part, part) ORDER BY seq
    """
    return Selection(db, db.frame(query, {"name": name, "part": part}))


def frozen_benchmarks(db: Database) -> list[Frozen]:
    found = []
    for row in db.objects("FROM frozen_benchmarks ORDER BY frozen_at"):
        name = [row["name"]]
        sizes = dict(db.rows("SELECT part, count(*) FROM frozen_items WHERE benchmark = ? GROUP BY part", name))
        overlaps = db.value("SELECT count(*) FROM withheld WHERE benchmark = ? AND seq <> item_seq", name)
        parts: dict[str, int] = {part: sizes[part] for part in PARTS if part in sizes}
        query = f"""
            SELECT id, count(*) AS n FROM withheld w JOIN records r ON r.seq = item_seq
            WHERE benchmark = ? AND w.seq <> item_seq GROUP BY id ORDER BY n DESC, id LIMIT {ITEMS_NAMED}
        """
        lost = row["items"] - sum(parts.values())
        found.append(Frozen(row["name"], row["settings"], parts, overlaps, lost, db.rows(query, name)))
    return found


def passed_over(db: Database, name: str) -> pl.Series:
    """The records that the benchmark could have taken at an earlier draw."""
    return db.frame("SELECT seq FROM passed_over WHERE benchmark = ?", [name])["seq"]


def pass_over(db: Database, name: str, seqs: pl.Series) -> None:
    db.execute("INSERT INTO passed_over SELECT ?, seq FROM drawn_from", [name], drawn_from=seqs.to_frame("seq"))


def passed_by(db: Database, who: Literal["physician", "judge"]) -> pl.Series:
    """The records whose content a physician accepted, or a language model as judge kept by its own score."""
    queries = {
        "physician": """
            SELECT seq FROM standing_verdicts
            WHERE role = 'physician' AND verdict = 'keep' AND question IN ('any', 'quality')
            UNION SELECT seq FROM review_items
            WHERE question = 'quality' AND state = 'settled' AND (outcome->>'verdict') = 'accept' AND seq IS NOT NULL
        """,
        "judge": f"""
            SELECT seq FROM decisions WHERE {is_step_of("pass", *JUDGES)}
            AND verdict = 'keep' AND score IS NOT NULL AND decided_by = 'pass'
        """,
    }
    return db.frame(queries[who])["seq"]


def without_withheld(selection: Selection) -> Selection:
    """For selections that do not go by status."""
    withheld = selection.db.frame("SELECT seq FROM withheld")
    return Selection(selection.db, selection.index.join(withheld, on="seq", how="anti", maintain_order="left"))
