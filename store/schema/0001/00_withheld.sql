-- Benchmarks carved out of this workspace. `items` is the count on the day of freezing.
CREATE TABLE frozen_benchmarks (name VARCHAR NOT NULL, settings JSON NOT NULL, items INTEGER NOT NULL,
                                frozen_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp());

-- Their items, each at the version that was frozen. `part` is qa, choice or cases.
CREATE TABLE frozen_items (benchmark VARCHAR NOT NULL, part VARCHAR NOT NULL, seq BIGINT NOT NULL,
                           digest UBIGINT NOT NULL);

-- Frozen items, and the records that overlap one. They count as dropped, whatever a pass or a person says.
CREATE TABLE withheld (seq BIGINT NOT NULL, benchmark VARCHAR NOT NULL, item_seq BIGINT NOT NULL,
                       code VARCHAR NOT NULL, reason VARCHAR NOT NULL);
