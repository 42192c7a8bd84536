-- A table that holds anything derived from one record's text has a `seq` column:
-- removing or forgetting a record goes by that name.

CREATE TABLE sources (
    source INTEGER NOT NULL,
    name VARCHAR NOT NULL,      -- what people see, and the stem of generated ids
    path VARCHAR,
    sha256 VARCHAR,
    options JSON NOT NULL,      -- how it was read
    complete BOOLEAN NOT NULL,  -- false until its last row is stored
    added_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);

-- Records as they were read. Compressing their text would save a third of the space, at five times the write time.
CREATE TABLE records (
    seq BIGINT NOT NULL,        -- input order
    id VARCHAR NOT NULL,        -- unique; the export's id
    own_id VARCHAR,             -- the input's id field, unique or not
    source INTEGER NOT NULL,
    "row" BIGINT NOT NULL,
    kind VARCHAR NOT NULL,
    lang VARCHAR NOT NULL,
    generator VARCHAR,          -- the model that wrote it; NULL for real data
    size INTEGER NOT NULL,      -- bytes of text and metadata
    digest UBIGINT NOT NULL,    -- names this version of the content
    forgotten BOOLEAN NOT NULL DEFAULT false,
    roles VARCHAR[] NOT NULL,
    texts VARCHAR[] NOT NULL USING COMPRESSION uncompressed,
    meta VARCHAR NOT NULL       -- a JSON object
);

CREATE TABLE unreadable (source INTEGER NOT NULL, "row" BIGINT NOT NULL, reason VARCHAR NOT NULL);

-- Every later version of a record: repairs, redactions, corrections.
CREATE TABLE revisions (
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,
    roles VARCHAR[] NOT NULL,
    texts VARCHAR[] NOT NULL USING COMPRESSION uncompressed,
    meta VARCHAR NOT NULL
);

-- The revision that enters the first pass in place of the original.
CREATE TABLE corrections (seq BIGINT NOT NULL, digest UBIGINT NOT NULL, who VARCHAR NOT NULL);

-- A record that was made from another, such as a preference pair, and so holds some of its text.
CREATE TABLE derivations (seq BIGINT NOT NULL, parent BIGINT NOT NULL);

CREATE TABLE cache (namespace VARCHAR NOT NULL, key UBIGINT NOT NULL, seq BIGINT, value BLOB NOT NULL);

CREATE TABLE settings (key VARCHAR PRIMARY KEY, value JSON NOT NULL);

CREATE TABLE runs (
    run INTEGER NOT NULL,
    command VARCHAR NOT NULL,
    config JSON NOT NULL,
    result JSON,
    ending VARCHAR,             -- done, stopped or failed; NULL while running and after a kill
    started_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp(),
    ended_at TIMESTAMP
);
