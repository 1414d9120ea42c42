-- A migration is no transaction here, so each statement can be run again.
-- Statements end with a semicolon at the end of a line.

-- An insert into this table that is left open is a lock: lock.go.
CREATE TABLE IF NOT EXISTS locks (beat UInt8) ENGINE = Null;

CREATE TABLE IF NOT EXISTS identity (
    key       String,
    time_zone String,
    written   DateTime64(9) DEFAULT now64(9)
) ENGINE = ReplacingMergeTree(written) ORDER BY tuple();

CREATE TABLE IF NOT EXISTS notes (
    name    String,
    value   String,
    written DateTime64(9) DEFAULT now64(9)
) ENGINE = ReplacingMergeTree(written) ORDER BY name;

-- What a writer is about to do, for each month and repository that it touches.
CREATE TABLE IF NOT EXISTS changes (
    change     Int64,
    month      Int32, -- year * 12 + month - 1
    repository LowCardinality(String),
    shards     String,       -- a bit set; empty if no event changes
    length     Int64,        -- of the repository's month in the feed
    records    Array(Int64),
    INDEX by_change change TYPE minmax
) ENGINE = MergeTree ORDER BY (month, change);

-- A change is finished once it has a stamp.
CREATE TABLE IF NOT EXISTS stamps (
    change Int64,
    stamp  Int64 DEFAULT toUnixTimestamp64Milli(now64(3))
) ENGINE = MergeTree ORDER BY change;

-- Writers take turns and look for duplicates first, so the table needs no
-- merging to be right. A new reading of a line adds two rows: the old one
-- again as gone, and the new. The highest version of an id holds.
CREATE TABLE IF NOT EXISTS events (
    month      Int32,
    shard      UInt16,
    id         FixedString(16),
    version    Int64,
    gone       Bool,
    digest     UInt32,
    position   Int64, -- in the repository's month in the feed, or -1
    time       Int64,
    repository LowCardinality(String),
    site       LowCardinality(String),
    kind       UInt8,
    document   String,
    file       String,
    path       String,
    media_type LowCardinality(String),
    network    FixedString(16),
    address    FixedString(16),
    session    FixedString(16),
    login      FixedString(16),
    agent      String,
    no_agent   Bool,
    country    LowCardinality(String),
    class      UInt8,
    referrer   String,
    status     UInt16,
    bytes      Int64,
    PROJECTION by_time (SELECT month, time, id, version, gone, digest, shard, position ORDER BY time),
    PROJECTION by_position (SELECT * ORDER BY repository, position)
) ENGINE = MergeTree PARTITION BY month ORDER BY (shard, network, address)
SETTINGS index_granularity = 2048;

CREATE TABLE IF NOT EXISTS records (
    repository LowCardinality(String),
    month      Int32,
    number     Int64,
    tick       Int64, -- change << 24 | the record's place in that change
    INDEX by_tick tick TYPE minmax
) ENGINE = ReplacingMergeTree(tick) ORDER BY (repository, month, number);

-- One row for each request for a document. Sums read it with FINAL, never
-- through a materialized view, which would count a repeated insert twice.
CREATE TABLE IF NOT EXISTS verdicts (
    month      Int32,
    repository LowCardinality(String),
    document   String, -- empty where only the label matters
    day        Int32,  -- since 1970-01-01
    shard      UInt16,
    id         FixedString(16),
    version    Int64,
    n          UInt32, -- the requests that the row stands for; 0 takes it back
    file       String,
    country    LowCardinality(String),
    site       String,
    verdict    UInt64, -- the bits of counter.Verdict
    label      UInt32,
    position   Int64,
    PROJECTION by_shard (SELECT * ORDER BY shard)
) ENGINE = ReplacingMergeTree(version) PARTITION BY month ORDER BY (repository, document, day, shard, id)
SETTINGS index_granularity = 2048, deduplicate_merge_projection_mode = 'rebuild';

-- How far each month is counted.
CREATE TABLE IF NOT EXISTS passes (
    month   Int32,
    version Int64,
    seen    Int64, -- the last change whose shards were judged
    settled Int64,
    rules   String
) ENGINE = ReplacingMergeTree(version) ORDER BY month;

-- Which events came in which record of another server's feed.
CREATE TABLE IF NOT EXISTS origins (
    source  LowCardinality(String),
    record  String,
    month   Int32,
    value   String,
    written DateTime64(9) DEFAULT now64(9)
) ENGINE = ReplacingMergeTree(written) ORDER BY (source, record) SETTINGS index_granularity = 256;

CREATE TABLE IF NOT EXISTS catalog (
    repository LowCardinality(String),
    document   String,
    source     LowCardinality(String),
    version    Int64,
    value      String
) ENGINE = ReplacingMergeTree(version) ORDER BY (repository, document, source);
