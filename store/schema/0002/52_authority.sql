-- The terms of a verdict that came of a review.
CREATE TABLE verdict_terms (
    number BIGINT NOT NULL,     -- a row of `verdicts`
    seq BIGINT NOT NULL,
    code VARCHAR NOT NULL,      -- why; `harm` and `missed` bar every copy of the record too
    doubts VARCHAR[],           -- all that a keep answers, as STEP/CODE or STEP/*
    follows BIGINT              -- the verdict on the record that this one is a copy of
);

-- Records that wait, whatever the passes say, because a physician's objection is not settled.
CREATE TABLE review_holds (seq BIGINT NOT NULL);

-- A keep of format 1 answers the passes whose doubts were shown, or whose scores were being calibrated.
INSERT INTO verdict_terms
SELECT v.number, v.seq,
       CASE WHEN v.verdict = 'keep' THEN 'accept'
            WHEN v.seq NOT IN (i.seq, coalesce(i.other_seq, i.seq)) THEN 'repeats_corrected'
            WHEN v.question = 'identifier' THEN 'missed'
            WHEN (outcome->>'verdict') = 'reject'
                 AND regexp_matches(v.reason, '; (serious harm|minor harm|unsafe advice)') THEN 'harm'
            ELSE coalesce(outcome->>'verdict', 'disputed') END,
       CASE WHEN v.verdict = 'keep' THEN
           [step || '/*' FOR step IN coalesce(content->>'$.why[*].pass', [])] || (
               SELECT coalesce(list(DISTINCT split_part(study, ':', 1) || '/borderline'), [])
               FROM review_samples s WHERE s.item = i.item AND arm = 'calibration') END,
       NULL
FROM (SELECT *, unnest(verdicts) AS given FROM review_items) i JOIN verdicts v ON v.number = given;
