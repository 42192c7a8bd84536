"""Keeping a forgotten record out of the workspace when it is read again, in the same way or in another."""

import polars as pl

from medcurate.store.columns import digests
from medcurate.store.db.database import Database

UNFINISHED = "forgetting"
"""The setting that stands from when records are emptied until their bytes are gone."""
CUT_SHORT = (
    "A 'forget' was cut short, so erased text may still be in the bytes of the workspace's file. "
    "Finish it with: medcurate forget --sweep"
)
SHORTEST_LINE = 20
"""In bytes. A shorter line may be anyone's, and its hash could be guessed."""
MOSTLY = 0.9
ROW_NUMBER = "[0-9]{1,6}"
"""An id that another row may have once the file is edited."""

_ALL_TEXTS = "texts || json_extract_string(meta, '$.*')"
_ROW_MARK = """md5(concat_ws(chr(31), sha256, options->>'sheet', "row"))"""
_ID_MARK = f"if(regexp_full_match(own_id, '{ROW_NUMBER}'), NULL, md5(path || chr(31) || own_id))"


def text_hashes(records: pl.DataFrame) -> pl.Series:
    return digests(records["texts"].list.join("\x1f")).alias("text_hash")


def _lines(texts: str) -> str:
    return f"trim(unnest(string_split(array_to_string({texts}, chr(10)), chr(10))), ' ' || chr(13))"


def add_tombstones(db: Database, gone: pl.DataFrame, *, erase_id: bool) -> None:
    """To be called while the records of these `seq`s still have their text. What another record shares is no mark."""
    texts = db.frame("SELECT texts FROM records SEMI JOIN gone USING (seq) WHERE NOT forgotten", gone=gone)
    fresh = text_hashes(texts).unique().to_frame()
    db.execute("INSERT INTO tombstones SELECT text_hash, ? FROM fresh", [erase_id], fresh=fresh)
    marks = f"""
        INSERT INTO forgotten_marks
        WITH filed AS NOT MATERIALIZED (FROM records JOIN sources USING (source)),
        ours AS (FROM filed SEMI JOIN gone USING (seq)),
        others AS NOT MATERIALIZED (FROM filed ANTI JOIN gone USING (seq) WHERE NOT forgotten),
        lines AS (FROM (SELECT sha256, own_id, {_lines(_ALL_TEXTS)} AS line FROM ours) WHERE strlen(line) >= $shortest),
        shared AS (SELECT line FROM (SELECT {_lines(_ALL_TEXTS)} AS line FROM others) SEMI JOIN lines USING (line))
        SELECT DISTINCT *, $erase_id FROM (
            SELECT md5(line) AS mark, sha256, md5(own_id || chr(31) || line) FROM lines ANTI JOIN shared USING (line)
            UNION ALL SELECT {_ROW_MARK}, NULL, NULL FROM ours ANTI JOIN others USING (source, "row")
            WHERE sha256 NOT NULL
            UNION ALL SELECT {_ID_MARK}, NULL, NULL FROM ours ANTI JOIN others USING (path, own_id)
        ) WHERE mark IS NOT NULL
    """
    db.execute(marks, {"erase_id": erase_id, "shortest": SHORTEST_LINE}, gone=gone)
    removed = f"""
        INSERT INTO forgotten_marks SELECT {_ID_MARK} AS mark, NULL, NULL, ? FROM removed_records
        ANTI JOIN (FROM records JOIN sources USING (source) ANTI JOIN gone USING (seq)) USING (path, own_id)
        WHERE record IN (FROM gone) AND mark IS NOT NULL
    """
    db.execute(removed, [erase_id], gone=gone)


def without_forgotten(db: Database, source: int, records: pl.DataFrame) -> pl.DataFrame:
    """New records with a `forgotten` column. Those that are forgotten are emptied before they reach the disk."""
    stones = db.frame("SELECT text_hash, erase_id FROM tombstones")
    if stones.is_empty():
        return records.with_columns(forgotten=False)
    places = text_hashes(records).to_frame().with_row_index("place")
    found = pl.concat([places.join(stones, on="text_hash").drop("text_hash"), _marked(db, source, records)])
    forgotten, place = pl.col("forgotten"), pl.int_range(pl.len(), dtype=pl.UInt32)
    without_id = place.is_in(found.filter("erase_id")["place"].implode())
    if db.value("SELECT options->'map'->>'id' FROM sources WHERE source = ?", [source]):
        # Under another map, the id may be what was text or metadata.
        known = db.frame("SELECT own_id FROM records WHERE forgotten")["own_id"]
        without_id |= forgotten & ~pl.col("id").is_in(known.implode())
    return records.with_columns(forgotten=place.is_in(found["place"].implode())).with_columns(
        id=pl.when(~without_id).then("id"),
        texts=pl.when(forgotten).then(pl.col("texts").list.eval(pl.element().str.slice(0, 0))).otherwise("texts"),
        meta=pl.when(forgotten).then(pl.lit("{}")).otherwise("meta"),
        generator=pl.when(~forgotten).then("generator"),
        size=pl.when(forgotten).then(0).otherwise("size"),
    )


def _marked(db: Database, source: int, records: pl.DataFrame) -> pl.DataFrame:
    """The `place` and `erase_id` of each record that bears a forgotten one's marks."""
    # Small files are stored many at once, as complete from the start. None of those was read before.
    query = f"""
        WITH placed AS NOT MATERIALIZED (
            FROM arriving LEFT JOIN (FROM sources WHERE source = ? AND NOT complete) ON true),
        lines AS (SELECT place, own_id, sha256, {_lines(_ALL_TEXTS)} AS line FROM placed),
        known AS (
            SELECT place, line, bool_or(erase_id) AS erase_id,
                   bool_or(found_in = sha256 OR id_mark = md5(own_id || chr(31) || line)) AS settles
            FROM lines JOIN forgotten_marks m ON mark = md5(line) GROUP BY place, line
        )
        SELECT place, erase_id FROM known WHERE settles
        UNION ALL SELECT place, bool_or(erase_id)
        FROM (SELECT place, {_lines("texts")} AS line FROM arriving SEMI JOIN known USING (place))
        LEFT JOIN known USING (place, line)
        GROUP BY place HAVING sum(strlen(line)) FILTER (erase_id NOT NULL) >= {MOSTLY} * sum(strlen(line))
        UNION ALL SELECT place, erase_id FROM placed JOIN forgotten_marks ON mark = {_ID_MARK}
        UNION ALL SELECT place, erase_id FROM placed JOIN forgotten_marks ON mark = {_ROW_MARK}
        WHERE (options->'map') NOT NULL
    """
    arriving = records.select("row", "texts", "meta", own_id="id").with_row_index("place")
    return db.frame(query, [source], arriving=arriving)
