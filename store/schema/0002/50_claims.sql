-- A certificate or an audit, with what it covers.
CREATE TABLE claims (
    claim VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,      -- certificate, audit, or failure: a calibration that found the target out of reach
    study VARCHAR NOT NULL,     -- its sample, in `review_samples`
    step VARCHAR NOT NULL,      -- the step whose output it covers, or 'all' for the kept records
    question VARCHAR NOT NULL,
    records BIGINT NOT NULL,    -- how many it speaks of
    members BIGINT,             -- its rows in `claim_members` when it was made; NULL if it has none
    last_seq BIGINT NOT NULL,   -- the newest record at that time
    terms JSON NOT NULL,        -- a calibration's target, confidence, keep_at, answers and errors
    basis VARCHAR[] NOT NULL,   -- the items whose acceptance a certificate rests on
    faults VARCHAR[] NOT NULL,  -- the items of its sample that were faulty, which it has allowed for
    made_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);

CREATE TABLE claim_members (claim VARCHAR NOT NULL, seq BIGINT NOT NULL, digest UBIGINT NOT NULL);

-- Format 1 did not note what a claim covered. An audit of the kept records still covers them if nothing ran since.
INSERT INTO claim_members
SELECT study, seq, digest FROM audits a, standings
WHERE step = 'all' AND status = 'kept'
    AND NOT EXISTS (FROM runs WHERE command <> 'refresh' AND started_at > a.drawn_at)
    AND NOT EXISTS (FROM sources WHERE added_at > a.drawn_at);

INSERT INTO claims
SELECT study, 'audit', study, step,
       coalesce((SELECT min(question) FROM review_samples s JOIN review_items USING (item) WHERE s.study = a.study),
                'quality'),
       population_after, nullif((SELECT count(*) FROM claim_members WHERE claim = a.study), 0),
       (SELECT coalesce(max(seq), 0) FROM records), '{}', [], [], drawn_at
FROM audits a;

INSERT INTO claims
SELECT 'run ' || run, 'certificate', coalesce(settings.value->>'name', ''), result->>'step',
       coalesce(steps.question, 'quality'),
       (result->>'$.trade[*].kept')[list_position(result->>'$.trade[*].keep_at', result->>'keep_at')], NULL,
       (SELECT coalesce(max(seq), 0) FROM records),
       json_object('target', result->'target', 'confidence', result->'confidence', 'keep_at', result->'keep_at',
                   'answers', result->'answers'), [], [], started_at
FROM runs LEFT JOIN steps ON steps.name = (result->>'step')
LEFT JOIN settings ON key = concat('calibration:', steps.name, ':', steps.measure)
WHERE command = 'calibrate' AND ending = 'done';
