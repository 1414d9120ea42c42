-- The rows of version 1 read as zero in each new column.
ALTER TABLE events
    ADD COLUMN IF NOT EXISTS redirected   Bool,
    ADD COLUMN IF NOT EXISTS implied      Bool,
    ADD COLUMN IF NOT EXISTS source       UInt8,
    ADD COLUMN IF NOT EXISTS http_version UInt8,
    ADD COLUMN IF NOT EXISTS network_kind UInt8,
    ADD COLUMN IF NOT EXISTS operator     LowCardinality(String);
