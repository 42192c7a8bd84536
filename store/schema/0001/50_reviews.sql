-- One question for physicians, with the text exactly as they are shown it.
CREATE TABLE review_items (
    item VARCHAR NOT NULL,        -- the records' seqs and a hash of their text
    number BIGINT NOT NULL,       -- the order in which to answer
    queue VARCHAR NOT NULL,
    form VARCHAR NOT NULL,
    question VARCHAR NOT NULL,    -- the question of the verdicts that follow
    language VARCHAR NOT NULL,    -- of the form
    seq BIGINT,                   -- NULL when models' answers are ranked
    other_seq BIGINT,             -- the second record of a pair
    shown VARCHAR NOT NULL,       -- hash of the records' redacted text
    content JSON NOT NULL,        -- all that is sent
    hidden JSON NOT NULL,         -- never sent: which answer is whose
    reviewers INTEGER NOT NULL,   -- answers needed
    adjudicates VARCHAR,          -- the item whose answers this one settles
    state VARCHAR NOT NULL,       -- open, settled, disputed, stale or closed
    outcome JSON,                 -- what the answers come to
    verdicts BIGINT[] NOT NULL    -- rows of `verdicts` that the outcome gave
);

-- Submitted answers, the latest of each reviewer. Argilla loses its own when a user is deleted.
CREATE TABLE review_answers (
    item VARCHAR NOT NULL,
    seq BIGINT,
    reviewer VARCHAR NOT NULL,
    answer JSON NOT NULL,         -- by the form's question names
    answered_at TIMESTAMP NOT NULL,  -- UTC
    via VARCHAR NOT NULL          -- Argilla's id for the response, or 'xlsx'
);

-- Random samples: those of audits (arms 'before' and 'after') and of calibrations (arm 'calibration').
CREATE TABLE review_samples (
    study VARCHAR NOT NULL,
    arm VARCHAR NOT NULL,
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,      -- the version, and the score, when it was drawn
    score DOUBLE,
    item VARCHAR NOT NULL
);

CREATE TABLE audits (
    study VARCHAR NOT NULL,
    step VARCHAR NOT NULL,        -- a step's name, or 'all'
    population_before BIGINT NOT NULL,
    population_after BIGINT NOT NULL,
    drawn_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);

-- Every answer, with the record that it is about.
CREATE VIEW reviews AS
SELECT r.id, i.queue, i.form, a.reviewer, a.answered_at, a.answer->>'verdict' AS verdict, a.answer,
       i.state, i.state = 'stale' AS stale, item, i.seq
FROM review_answers a JOIN review_items i USING (item) LEFT JOIN records r ON r.seq = i.seq;
