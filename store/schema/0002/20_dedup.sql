-- The distinct records among which dedup last searched a large corpus, so that it can tell what is new.
CREATE TABLE searched (
    method UBIGINT NOT NULL,    -- hash of the sketches' version and the searches
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,
    held BOOLEAN NOT NULL
);

-- The look-alikes that it found among them.
CREATE TABLE alike_pairs (
    method UBIGINT NOT NULL,
    seq BIGINT NOT NULL,
    other_seq BIGINT NOT NULL,
    searches UBIGINT NOT NULL   -- a bit for each search that pairs the two
);
