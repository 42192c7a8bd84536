-- The passes of the current recipe, from position 1.
CREATE TABLE steps (
    position INTEGER NOT NULL,
    name VARCHAR NOT NULL,      -- the pass's name, with _2 for its second use
    question VARCHAR NOT NULL,  -- what a reviewer is asked about its borderline records
    measure UBIGINT NOT NULL,   -- hash of the settings that its measurements depend on
    band JSON,                  -- how scores become verdicts; NULL for a pass without scores
    keep_why VARCHAR,
    review_why VARCHAR,
    drop_why VARCHAR,
    decided_on VARCHAR          -- fingerprint of what its outcomes were derived from
);

-- What a pass found in one version of one record. Rows outlive a change of recipe.
CREATE TABLE measurements (
    measure UBIGINT NOT NULL,
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,
    verdict VARCHAR,            -- NULL leaves the verdict to the step's band
    doubtful BOOLEAN NOT NULL DEFAULT false,  -- the band may drop it, but not keep it unreviewed
    score DOUBLE,
    code VARCHAR,
    reason VARCHAR NOT NULL,
    details VARCHAR,            -- a JSON object
    duplicate_of BIGINT,
    revised UBIGINT             -- the revision that the pass wrote
);

-- Measurements, bands and people's verdicts, combined. Derived, and rebuilt when any of them changes.
CREATE TABLE outcomes (
    position INTEGER NOT NULL,
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,    -- the version that came in
    revised UBIGINT NOT NULL,   -- the version that goes on
    verdict VARCHAR NOT NULL,
    held BOOLEAN NOT NULL,      -- this step or an earlier one wants a review
    score DOUBLE,
    overruled_by BIGINT         -- a row of `verdicts`
);

-- What people decided. Undoing a verdict marks it, so the log stays whole.
CREATE TABLE verdicts (
    number BIGINT NOT NULL,
    seq BIGINT NOT NULL,
    question VARCHAR NOT NULL,  -- a step's question, or 'any'
    verdict VARCHAR NOT NULL,   -- keep or drop
    role VARCHAR NOT NULL,      -- physician or operator
    who VARCHAR NOT NULL,
    reason VARCHAR NOT NULL,
    undone BOOLEAN NOT NULL DEFAULT false,
    given_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);

-- The latest verdict for each question. A physician's verdict on a record sets the operator's aside.
CREATE VIEW standing_verdicts AS
SELECT *, CASE verdict WHEN 'keep' THEN 'kept' ELSE 'dropped' END || ' by ' || role || ' ' || who
          || CASE WHEN reason = '' THEN '' ELSE ': ' || reason END AS why
FROM verdicts
WHERE NOT undone
QUALIFY number = max(number) OVER (PARTITION BY seq, question, role)
    AND (role = 'physician' OR NOT bool_or(role = 'physician') OVER (PARTITION BY seq));

-- What was made from a record holds its text, and so goes when a person drops that record.
CREATE VIEW inherited_drops AS
SELECT DISTINCT ON (d.seq) d.seq, v.role, v.question
FROM derivations d JOIN standing_verdicts v ON v.seq = d.parent AND v.verdict = 'drop';

-- What enters the first pass.
CREATE VIEW entries AS
SELECT seq, coalesce(c.digest, r.digest) AS digest, false AS held, NULL::DOUBLE AS score
FROM records r LEFT JOIN corrections c USING (seq)
WHERE NOT forgotten;

-- Where each record stands: kept, dropped, review, failed or pending. `digest` names its current text,
-- `position` the last step that it reached and `score` that step's score. A `withheld` record is in a frozen
-- benchmark, or repeats one of its items.
CREATE VIEW standings AS
SELECT r.seq, r.id, r.source, r.kind, r.lang, r.generator, r.size, o.position, o.score,
       coalesce(o.revised, c.digest, r.digest) AS digest, w.seq IS NOT NULL AS withheld,
       CASE WHEN r.forgotten OR w.seq IS NOT NULL OR refused.seq IS NOT NULL OR o.verdict = 'drop' THEN 'dropped'
            WHEN o.verdict = 'failed' THEN 'failed'
            WHEN o.held THEN 'review'
            WHEN o.seq IS NOT NULL OR NOT EXISTS (FROM steps) THEN 'kept'
            ELSE 'pending' END AS status
FROM records r
LEFT JOIN (
    FROM outcomes WHERE verdict IN ('drop', 'failed') OR position = (SELECT max(position) FROM steps)
) o USING (seq)
LEFT JOIN corrections c USING (seq)
LEFT JOIN (SELECT DISTINCT seq FROM withheld) w USING (seq)
LEFT JOIN (
    SELECT seq FROM standing_verdicts WHERE verdict = 'drop' UNION SELECT seq FROM inherited_drops
) refused USING (seq);

-- One row for each record at each step that it reached, and one for each drop outside the steps:
-- by a person where no step had asked, by `forget`, or for a frozen benchmark.
CREATE VIEW decisions AS
SELECT r.id, s.name AS pass, o.verdict, o.score,
       concat_ws('; ', v.why, m.reason, CASE
           WHEN m.verdict IS NOT NULL OR v.why IS NOT NULL THEN NULL
           WHEN o.verdict = 'keep' THEN s.keep_why
           WHEN o.verdict = 'drop' THEN s.drop_why
           WHEN NOT m.doubtful THEN s.review_why END) AS reason,
       survivor.id AS duplicate_of, m.details::JSON AS details,
       coalesce(v.role, m.code, CASE WHEN m.verdict IS NOT NULL THEN NULL WHEN o.verdict = 'drop' THEN 'low_score'
                                     WHEN o.verdict = 'review' THEN 'borderline' END) AS code,
       coalesce(v.role, 'pass') AS decided_by, o.revised <> o.digest AS rewritten, s.question, o.position, o.seq
FROM outcomes o
JOIN steps s USING (position)
JOIN records r USING (seq)
LEFT JOIN measurements m ON m.measure = s.measure AND m.seq = o.seq AND m.digest = o.digest
LEFT JOIN standing_verdicts v ON v.number = o.overruled_by
LEFT JOIN records survivor ON survivor.seq = m.duplicate_of
UNION ALL
SELECT r.id, v.role, 'drop', NULL, v.why, NULL, NULL, v.role, v.role, false, v.question,
       (SELECT count(*) + 1 FROM steps)::INTEGER, v.seq
FROM standing_verdicts v JOIN records r USING (seq)
WHERE v.verdict = 'drop' AND v.number NOT IN (SELECT overruled_by FROM outcomes WHERE overruled_by IS NOT NULL)
UNION ALL
SELECT id, role, 'drop', NULL, 'made from a record that the ' || role || ' dropped', NULL, NULL, role, role, false,
       question, (SELECT count(*) + 1 FROM steps)::INTEGER, seq
FROM inherited_drops JOIN records USING (seq)
UNION ALL
SELECT id, 'forget', 'drop', NULL, 'erased by medcurate forget', NULL, NULL, 'forgotten', 'operator', false, 'any', 0, seq
FROM records WHERE forgotten
UNION ALL
SELECT r.id, 'benchmark', 'drop', NULL, w.reason, nullif(item.id, r.id), NULL, w.code, 'benchmark', false, 'any',
       (SELECT count(*) + 1 FROM steps)::INTEGER, w.seq
FROM withheld w JOIN records r ON r.seq = w.seq LEFT JOIN records item ON item.seq = w.item_seq;
