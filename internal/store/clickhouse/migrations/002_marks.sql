-- The rows of version 1 read as zero in each new column.
ALTER TABLE events
    ADD COLUMN IF NOT EXISTS redirected   Bool,
    ADD COLUMN IF NOT EXISTS implied      Bool,
    ADD COLUMN IF NOT EXISTS source       UInt8,
    ADD COLUMN IF NOT EXISTS http_version UInt8,
    ADD COLUMN IF NOT EXISTS network_kind UInt8,
    ADD COLUMN IF NOT EXISTS operator     LowCardinality(String);

-- The note makes store.CleanOld redact the stored events.
INSERT INTO notes (name, value) SELECT 'clean/next', '0' FROM changes LIMIT 1;
