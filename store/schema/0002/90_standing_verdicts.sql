-- The verdicts in force. For each question that is the latest, except that a drop from a review stands until it is
-- undone, and that keeps which answer different doubts stand together. A physician's verdict on a record sets the
-- operator's aside, unless it answers no doubt.
CREATE OR REPLACE VIEW standing_verdicts AS
SELECT v.*, CASE verdict WHEN 'keep' THEN 'kept' ELSE 'dropped' END || ' by ' || role || ' ' || who
            || CASE WHEN reason = '' THEN '' ELSE ': ' || reason END AS why,
       t.code AS ground, t.doubts, coalesce(t.code IN ('harm', 'missed'), false) AS bars
FROM verdicts v LEFT JOIN verdict_terms t USING (number)
WHERE NOT undone
WINDOW ranked AS (
    PARTITION BY v.seq, question, role
    ORDER BY coalesce(t.code IN ('harm', 'missed'), false) DESC, t.code IS NOT NULL AND verdict = 'drop' DESC, number DESC
)
QUALIFY (row_number() OVER ranked = 1 OR verdict = 'keep' AND first_value(verdict) OVER ranked = 'keep'
                                         AND t.doubts IS NOT NULL)
    AND (role = 'physician' OR NOT bool_or(role = 'physician' AND t.doubts IS DISTINCT FROM []) OVER (PARTITION BY v.seq));
