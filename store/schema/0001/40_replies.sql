-- Every reply of a language model, usable or not. Rows without a failure are the cache.
CREATE TABLE replies (
    key UBIGINT NOT NULL,       -- hash of the model, the messages and the parameters
    seq BIGINT,                 -- the record that was asked about
    made_seq BIGINT,            -- the record that was made from the reply
    model VARCHAR NOT NULL,
    prompt VARCHAR NOT NULL,
    prompt_version VARCHAR NOT NULL,
    text VARCHAR NOT NULL,      -- empty when the reply was cut off
    failure VARCHAR,            -- refused, cut_off, unreadable, rejected or no_reply
    input_tokens BIGINT NOT NULL,
    output_tokens BIGINT NOT NULL,
    cost DOUBLE,                -- NULL when the model had no price
    received_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);

-- Requests that wait in a provider's batch job, so that the next run collects them and does not send them again.
CREATE TABLE batched_requests (model VARCHAR NOT NULL, job VARCHAR NOT NULL, key UBIGINT NOT NULL, seq BIGINT,
                               prompt VARCHAR NOT NULL, prompt_version VARCHAR NOT NULL);
