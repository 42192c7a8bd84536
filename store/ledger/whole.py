"""Replacing the measurements of a pass that compares all records, by writing only those that differ."""

from collections.abc import Iterable, Iterator

import polars as pl

from medcurate.store.db.database import Database

_COMPARED = ("digest", "verdict", "doubtful", "score", "code", "reason", "details", "duplicate_of")


def replace_measurements(
    db: Database, measure: int, arriving: str, parts: Iterable[pl.DataFrame], reason_for_the_rest: str, at_once: int
) -> None:
    """Each part has findings by `seq`, all above those of the parts before. The other arrivals are kept."""
    ours, theirs = (", ".join(f"{side}.{name}" for name in _COMPARED) for side in "ws")
    is_first = not db.value(f"SELECT count(*) FROM measurements WHERE measure = {measure:d}")
    for low, high, found in _in_ranges(parts, db.value("SELECT coalesce(max(seq), 0) FROM records"), at_once):
        stored = f"FROM measurements WHERE measure = {measure:d} AND seq BETWEEN {low:d} AND {high:d}"
        wanted = f"""
            SELECT {measure:d}::UBIGINT AS measure, a.seq, a.digest, f.score, f.code, f.details, f.duplicate_of,
                   CASE WHEN f.seq IS NULL THEN 'keep' ELSE f.verdict END AS verdict,
                   coalesce(f.doubtful, false) AS doubtful, coalesce(f.reason, ?) AS reason
            FROM ({arriving}) a LEFT JOIN found f USING (seq) WHERE a.seq BETWEEN {low:d} AND {high:d}
        """
        frames = {"found": found}
        if not is_first:
            differing = f"""
                SELECT seq FROM ({wanted}) w FULL JOIN ({stored}) s USING (seq)
                WHERE ({ours}) IS DISTINCT FROM ({theirs})
            """
            frames["changed"] = db.frame(differing, [reason_for_the_rest], found=found)
            if frames["changed"].is_empty():
                continue
            db.execute(f"DELETE {stored} AND seq IN (FROM changed)", changed=frames["changed"])
            wanted += " AND a.seq IN (FROM changed)"
        db.execute(f"INSERT INTO measurements BY NAME {wanted} ORDER BY a.seq", [reason_for_the_rest], **frames)


def _in_ranges(parts: Iterable[pl.DataFrame], last: int, at_once: int) -> Iterator[tuple[int, int, pl.DataFrame]]:
    """Inclusive bounds that cover every seq up to `last`, each with its findings."""
    start, coming = 0, iter(parts)
    part = next(coming, None)
    while part is not None:
        following = next(coming, None)
        stop = last + 1 if following is None else part.select(pl.max("seq").fill_null(start - 1) + 1).item()
        for low in range(start, stop, at_once):
            high = min(low + at_once, stop) - 1
            yield low, high, part.filter(pl.col("seq").is_between(low, high))
        start, part = stop, following
