-- The records that a benchmark was drawn from. It grows only from others, since these may have been trained on.
CREATE TABLE passed_over (benchmark VARCHAR NOT NULL, seq BIGINT NOT NULL);

INSERT INTO passed_over
SELECT b.name, r.seq FROM frozen_benchmarks b JOIN sources s ON s.added_at <= b.frozen_at JOIN records r USING (source);

-- For an item whose wording is a template that many records share: the words that say what it is about.
CREATE TABLE template_items (seq BIGINT NOT NULL, subject VARCHAR[] NOT NULL);
