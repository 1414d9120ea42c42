-- Migration 3 reads these tables, and could not be run again if it dropped them.
DROP TABLE IF EXISTS changes SYNC;
DROP TABLE IF EXISTS stamps SYNC;

-- What is derived from each repository's catalog. The values are large, so few are read or merged at a time.
CREATE TABLE IF NOT EXISTS shelves (
    part       String,
    repository String,
    version    Int64,
    value      String
) ENGINE = ReplacingMergeTree(version) ORDER BY (part, repository)
SETTINGS index_granularity = 4, merge_max_block_size = 64, fsync_after_insert = 1, fsync_part_directory = 1;
