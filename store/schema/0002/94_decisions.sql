-- One row for each record at each step that it reached, and one for each drop outside the steps:
-- by a person where no step had asked, by `forget`, or for a frozen benchmark. A physician's hold has one too.
CREATE OR REPLACE VIEW decisions AS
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
SELECT id, 'physician', 'review', NULL, 'a physician found fault with it, and that is not settled yet', NULL, NULL,
       'objection', 'physician', false, 'any', (SELECT count(*) + 1 FROM steps)::INTEGER, seq
FROM review_holds JOIN records USING (seq)
WHERE seq IN (SELECT seq FROM outcomes WHERE position = (SELECT max(position) FROM steps) AND verdict <> 'drop')
UNION ALL
SELECT id, 'forget', 'drop', NULL, 'erased by medcurate forget', NULL, NULL, 'forgotten', 'operator', false, 'any', 0, seq
FROM records WHERE forgotten
UNION ALL
SELECT r.id, 'benchmark', 'drop', NULL, w.reason, nullif(item.id, r.id), NULL, w.code, 'benchmark', false, 'any',
       (SELECT count(*) + 1 FROM steps)::INTEGER, w.seq
FROM withheld w JOIN records r ON r.seq = w.seq LEFT JOIN records item ON item.seq = w.item_seq;
