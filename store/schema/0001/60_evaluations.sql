-- One row for each model, benchmark and way of scoring. It holds figures and no text.
CREATE TABLE evaluations (
    task VARCHAR NOT NULL,      -- choice, text, loss, judge or dialogue
    benchmark VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    settings JSON NOT NULL,
    items INTEGER NOT NULL,
    metrics JSON NOT NULL,      -- {name: {value, low, high}}, with 95% intervals
    counts JSON NOT NULL,
    groups JSON NOT NULL,       -- the same by subject, round or aspect
    notes JSON NOT NULL,
    evaluated_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);
