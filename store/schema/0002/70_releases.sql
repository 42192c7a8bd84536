-- What was kept on one day. `facts` is what the data card says of the workspace: figures, settings and hashes.
CREATE TABLE releases (
    name VARCHAR NOT NULL,
    records BIGINT NOT NULL,
    sha256 VARCHAR NOT NULL,    -- of its ids and versions, in order
    facts JSON NOT NULL,
    made_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);

-- A release's records. `digest` points at their text; the rest is copied, since it can change or go.
CREATE TABLE release_records (
    release VARCHAR NOT NULL,
    seq BIGINT NOT NULL,
    place BIGINT NOT NULL,      -- the order of export
    digest UBIGINT NOT NULL,
    id VARCHAR NOT NULL,
    source INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    generator VARCHAR,
    kind VARCHAR NOT NULL,
    lang VARCHAR NOT NULL,
    size INTEGER NOT NULL,
    score DOUBLE,
    merit BIGINT NOT NULL,      -- its rank by quality, from the best
    edits VARCHAR[] NOT NULL,   -- the steps that rewrote it, and 'correction'
    edited_by VARCHAR           -- the model that reworded it
);

-- Where every record stood at a release, and why. It holds nothing of a record's text or id, and so has no `seq`:
-- a diff can still say that a record went because it was forgotten.
CREATE TABLE release_standings (
    release VARCHAR NOT NULL,
    record BIGINT NOT NULL,
    status VARCHAR NOT NULL,
    pass VARCHAR,
    code VARCHAR
);

-- The released versions of records that `ingest --replace` has taken out, under a negative `seq`.
CREATE TABLE withdrawn_records (
    seq BIGINT NOT NULL,
    own_id VARCHAR,
    "row" BIGINT NOT NULL,
    text_hash UBIGINT NOT NULL, -- of the text as it was read, for its tombstone
    digest UBIGINT NOT NULL,
    roles VARCHAR[] NOT NULL,
    texts VARCHAR[] NOT NULL,
    meta VARCHAR NOT NULL
);
