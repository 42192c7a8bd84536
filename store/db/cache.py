"""Costly results, such as embeddings, kept by content and by the settings that produced them."""

from collections.abc import Callable, Sequence

import numpy as np
import polars as pl
from numpy.typing import DTypeLike, NDArray

from medcurate.store.columns import digests

from .database import Database


class Cache:
    """Bytes by 64-bit key. `namespace` names the model and every setting that the values depend on."""

    def __init__(self, db: Database, namespace: str) -> None:
        self.db, self.namespace = db, namespace

    def get(self, keys: pl.Series) -> pl.Series:
        """The value for each key, or null."""
        wanted = keys.to_frame("key")
        found = self.db.frame(
            "SELECT key, value FROM cache WHERE namespace = ? AND key IN (FROM wanted)", [self.namespace], wanted=wanted
        )
        return wanted.join(found.unique("key"), on="key", how="left", maintain_order="left")["value"]

    def put(self, keys: pl.Series, values: pl.Series, seqs: pl.Series | None = None) -> None:
        """Store values. `seqs` names the record that each came from, so that forgetting it erases the value."""
        fresh = pl.DataFrame({"key": keys, "seq": seqs, "value": values}).cast({"seq": pl.Int64})
        self.db.execute("INSERT INTO cache SELECT ?, * FROM fresh", [self.namespace], fresh=fresh)

    def vectors(
        self,
        texts: Sequence[str] | pl.Series,
        compute: Callable[[list[str]], NDArray[np.generic]],
        seqs: pl.Series | None = None,
        dtype: DTypeLike = np.float32,
    ) -> NDArray[np.float32]:
        """A row of numbers for each text. `compute` sees each text that is not cached, once."""
        asked = pl.DataFrame({"text": pl.Series(texts, dtype=pl.String), "seq": seqs})
        if asked.is_empty():
            return np.empty((0, 0), np.float32)
        asked = asked.with_columns(key=digests(asked["text"]))
        asked = asked.with_columns(value=self.get(asked["key"]))
        missing = asked.filter(pl.col("value").is_null()).unique("key", keep="first", maintain_order=True)
        if missing.height:
            rows = np.asarray(compute(missing["text"].to_list()), dtype).reshape(missing.height, -1)
            values = pl.Series([row.tobytes() for row in rows], dtype=pl.Binary)
            self.put(missing["key"], values, missing["seq"])
            computed = pl.col("key").replace_strict(missing["key"], values, default=None)
            asked = asked.with_columns(pl.coalesce("value", computed))
        return np.frombuffer(b"".join(asked["value"]), dtype).reshape(asked.height, -1).astype(np.float32)
