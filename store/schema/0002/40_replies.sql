-- The token limit that ended a reply which was kept all the same. Under a higher limit it is asked for again.
ALTER TABLE replies ADD COLUMN cut_at BIGINT;

-- Requests that were written to a file, so that a reply is stored whenever it comes back. `folder` holds their text.
CREATE TABLE filed_requests (folder VARCHAR NOT NULL, key UBIGINT NOT NULL, seq BIGINT, model VARCHAR NOT NULL,
                             prompt VARCHAR NOT NULL, prompt_version VARCHAR NOT NULL);
