"""The three zones of a score."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Band:
    """Keep from `keep_at` up, drop from `drop_at` down, review between; on a tie, keep.

    With `keep_share` or `keep_count`, rank decides instead: the best are kept, and the next `review_share` reviewed.
    """

    keep_at: float
    drop_at: float
    keep_share: float | None = None
    keep_count: int | None = None
    review_share: float = 0.0

    @property
    def by_rank(self) -> bool:
        return self.keep_share is not None or self.keep_count is not None

    def verdict_sql(self) -> str:
        """SQL for the verdict on a measurement `m`. Ranks count only the rows that are left to the band."""
        if not self.by_rank:
            keep, review = f"m.score >= '{self.keep_at:.17g}'::DOUBLE", f"m.score > '{self.drop_at:.17g}'::DOUBLE"
        else:
            scored = "PARTITION BY m.verdict IS NULL AND m.score IS NOT NULL"
            rank, total = f"row_number() OVER ({scored} ORDER BY m.score DESC, m.seq)", f"count(*) OVER ({scored})"
            quota = f"round({self.keep_share:f} * {total})" if self.keep_count is None else f"{self.keep_count:d}"
            keep, review = f"{rank} <= {quota}", f"{rank} <= {quota} + round({self.review_share:f} * {total})"
        return f"""
            CASE WHEN m.score IS NULL THEN NULL WHEN {keep} AND NOT m.doubtful THEN 'keep'
                 WHEN {keep} OR {review} THEN 'review' ELSE 'drop' END
        """

    def reasons(self) -> tuple[str, str, str]:
        """Why a record is kept, reviewed and dropped."""
        if self.by_rank:
            best = f"the best {100 * self.keep_share:g}%" if self.keep_share else f"the best {self.keep_count:,}"
            return f"among {best}", f"just short of {best}", f"not among {best}"
        low = f"below {self.keep_at:g}" if self.drop_at == self.keep_at else f"{self.drop_at:g} or less"
        between = f"between {self.drop_at:g} and {self.keep_at:g}"
        return f"the score is at least {self.keep_at:g}", f"the score is {between}", f"the score is {low}"
