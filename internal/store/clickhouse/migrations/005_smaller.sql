-- The digest is worked out from the row, and one copy in the order of time serves both the feed and the search for duplicates.
ALTER TABLE events DROP PROJECTION IF EXISTS by_time, DROP PROJECTION IF EXISTS by_position;
ALTER TABLE events DROP COLUMN IF EXISTS digest;

-- A verdict's position is that of its event.
ALTER TABLE verdicts DROP PROJECTION IF EXISTS by_shard;
ALTER TABLE verdicts DROP COLUMN IF EXISTS position;

-- Rows that are stored already shrink when their parts are next merged.
ALTER TABLE events MODIFY SETTING default_compression_codec = 'ZSTD(3)';
ALTER TABLE verdicts MODIFY SETTING default_compression_codec = 'ZSTD(3)';

-- by_stretch says between which times the events at some positions of the feed lie: positions.go.
-- by_version lets a worker find the newest events without reading the older parts.
ALTER TABLE events
    ADD PROJECTION IF NOT EXISTS by_repository (SELECT * ORDER BY repository, time),
    ADD PROJECTION IF NOT EXISTS by_stretch (
        SELECT month, repository, intDiv(position, 1024), min(time), max(time) GROUP BY month, repository, intDiv(position, 1024)),
    ADD INDEX IF NOT EXISTS by_version version TYPE minmax GRANULARITY 64;

ALTER TABLE verdicts ADD PROJECTION IF NOT EXISTS of_shard (SELECT * ORDER BY shard);

ALTER TABLE catalog ADD INDEX IF NOT EXISTS by_version version TYPE minmax;

-- The server does this in the background. Until it is done, queries are right but slow.
ALTER TABLE events MATERIALIZE PROJECTION by_repository, MATERIALIZE PROJECTION by_stretch;
ALTER TABLE verdicts MATERIALIZE PROJECTION of_shard;
