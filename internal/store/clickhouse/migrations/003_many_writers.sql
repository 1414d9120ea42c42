-- What writers have announced and not yet closed: change.go. Closing adds -1, and a merge then drops the row.
CREATE TABLE IF NOT EXISTS pending (
    id     Int64, -- negative in the row that revokes a change
    open   Int32,
    opened Int64, -- in nanoseconds since 1970
    effect String
) ENGINE = SummingMergeTree(open) ORDER BY id
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;

-- How often a shard's events and verdicts were changed, and how many of those changes a pass has
-- seen. A month's row with "total" counts each change once.
CREATE TABLE IF NOT EXISTS marks (
    total    Bool,
    month    Int32,
    shard    UInt16,
    events   SimpleAggregateFunction(sum, Int64),
    verdicts SimpleAggregateFunction(sum, Int64),
    seen     SimpleAggregateFunction(max, Int64),
    horizon  SimpleAggregateFunction(max, Int64) -- that pass has seen every event of a lower version
) ENGINE = AggregatingMergeTree ORDER BY (total, month, shard)
SETTINGS index_granularity = 1024, fsync_after_insert = 1, fsync_part_directory = 1;

-- How many positions of the feed are given out.
CREATE TABLE IF NOT EXISTS lengths (
    month      Int32,
    repository LowCardinality(String),
    length     SimpleAggregateFunction(max, Int64)
) ENGINE = AggregatingMergeTree ORDER BY (month, repository)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;

-- Sums of the verdicts under the default standard: rollup.go.
CREATE TABLE IF NOT EXISTS rollups (
    month                 Int32,
    level                 UInt8,
    repository            LowCardinality(String),
    document              String,
    day                   Int32,
    part                  String,
    views                 Int64,
    downloads             Int64,
    unique_investigations Int64,
    unique_requests       Int64,
    robot_views           Int64,
    robot_downloads       Int64
) ENGINE = MergeTree PARTITION BY month ORDER BY (level, repository, document, day)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;

-- What the workers tell each other during a whole pass: board.go. It is empty otherwise.
CREATE TABLE IF NOT EXISTS board (topic String, value String) ENGINE = MergeTree ORDER BY topic
SETTINGS index_granularity = 8, fsync_after_insert = 1, fsync_part_directory = 1;

-- From here on a tick is the server's time in nanoseconds, which is above every older tick.
ALTER TABLE records
    ADD COLUMN IF NOT EXISTS stamp Int64, -- in seconds since 1970
    ADD INDEX IF NOT EXISTS by_stamp stamp TYPE minmax;

-- "written" is the month's total of changes to verdicts at the end of its last whole pass.
ALTER TABLE passes ADD COLUMN IF NOT EXISTS written Int64;

-- An insert is on disk before it is acknowledged.
ALTER TABLE identity MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;
ALTER TABLE notes MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;
ALTER TABLE events MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;
ALTER TABLE records MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;
ALTER TABLE verdicts MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;
ALTER TABLE passes MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;
ALTER TABLE origins MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;
ALTER TABLE catalog MODIFY SETTING fsync_after_insert = 1, fsync_part_directory = 1;

INSERT INTO lengths SELECT month, repository, max(length) FROM changes GROUP BY month, repository;

-- Each record keeps its tick and gets its change's stamp. Those of an unfinished change are dated now.
INSERT INTO records (repository, month, number, tick, stamp)
SELECT r.repository, r.month, r.number, r.tick, intDiv(s.stamp, 1000)
FROM (SELECT repository, month, number, tick, bitShiftRight(tick, 24) AS change FROM records) AS r
INNER JOIN stamps AS s ON r.change = s.change;

INSERT INTO records (repository, month, number, tick, stamp)
SELECT repository, month, number, toUnixTimestamp64Nano(now64(9)) + toInt64(rowNumberInAllBlocks()), toInt64(now())
FROM changes ARRAY JOIN records AS number WHERE change > (SELECT max(change) FROM stamps);

-- A month's total goes on from its last change, so a settled month stays settled. Any other gets a stale shard.
-- If this runs twice, the month is counted again.
INSERT INTO marks (total, month, shard, events)
SELECT total, month, 0, if(total, last, 1)
FROM (SELECT month, max(change) AS last FROM changes WHERE shards != '' GROUP BY month) AS c
ARRAY JOIN [true, false] AS total
WHERE total OR (month, last) NOT IN (SELECT month, settled FROM passes FINAL);
