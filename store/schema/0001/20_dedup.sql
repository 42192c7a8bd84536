-- A fixed-width summary of one version of a record, such as its MinHash.
CREATE TABLE sketches (
    method UBIGINT NOT NULL,    -- hash of what made it
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,
    value BLOB NOT NULL USING COMPRESSION uncompressed
);

-- What the dedup guard found between a record and an earlier one.
CREATE TABLE comparisons (
    method UBIGINT NOT NULL,    -- hash of the guard's version and word lists
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,
    other_seq BIGINT NOT NULL,
    other_digest UBIGINT NOT NULL,
    likeness TINYINT NOT NULL,  -- from 0, the same, to 3, different
    difference VARCHAR NOT NULL,
    contradicts BOOLEAN NOT NULL,
    words VARCHAR[] NOT NULL,
    other_words VARCHAR[] NOT NULL
);
