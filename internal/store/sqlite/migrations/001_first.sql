-- Events and verdicts are packed many to a row, because a row costs far more
-- than its bytes. The Go file named at each blob describes its format.

CREATE TABLE identity (
    key       TEXT NOT NULL,
    time_zone TEXT NOT NULL
);

CREATE TABLE notes (
    name  TEXT PRIMARY KEY,
    value BLOB NOT NULL
) WITHOUT ROWID;

CREATE TABLE months (
    month   INTEGER PRIMARY KEY, -- year * 12 + month - 1
    changed INTEGER NOT NULL,
    settled INTEGER NOT NULL DEFAULT 0,
    rules   TEXT NOT NULL DEFAULT '',
    counted INTEGER NOT NULL DEFAULT 0
);

-- The shards that one change of a month touched, as a bit set.
CREATE TABLE stale (
    month   INTEGER NOT NULL,
    changed INTEGER NOT NULL,
    shards  BLOB NOT NULL,
    PRIMARY KEY (month, changed)
) WITHOUT ROWID;

-- Strings that blobs refer to by number: dictionary.go.
CREATE TABLE texts (
    id    INTEGER PRIMARY KEY, -- dictionary << 32 | number of the first text
    texts BLOB NOT NULL
);

-- The IDs of stored events, by ten minutes of event time: seen.go.
CREATE TABLE seen (
    slot INTEGER PRIMARY KEY, -- month << 32 | Unix time / 600
    ids  BLOB NOT NULL
);

-- A stream numbers a repository's events of one month in order of arrival.
CREATE TABLE streams (
    id         INTEGER PRIMARY KEY,
    month      INTEGER NOT NULL,
    repository TEXT NOT NULL,
    offered    INTEGER NOT NULL, -- whether the feed offers its events
    length     INTEGER NOT NULL,
    UNIQUE (repository, month, offered)
);

-- A run of one stream's events that belong to one shard: part.go.
CREATE TABLE parts (
    position INTEGER PRIMARY KEY, -- stream << 36 | number of the first event
    unit     INTEGER NOT NULL,    -- month << 12 | shard
    events   BLOB NOT NULL
);
CREATE INDEX parts_by_unit ON parts (unit);

-- What the tallies hold of each event of a shard: verdicts.go.
CREATE TABLE verdicts (
    unit     INTEGER PRIMARY KEY,
    verdicts BLOB NOT NULL
);

-- The sums of a document's verdicts: tally.go.
CREATE TABLE tallies (
    month      INTEGER NOT NULL,
    repository TEXT NOT NULL,
    document   TEXT NOT NULL,
    totals     BLOB NOT NULL,
    cells      BLOB NOT NULL, -- empty if they are in long_cells
    PRIMARY KEY (month, repository, document)
) WITHOUT ROWID;

-- A search of tallies reads all of each row that it passes, so long ones stand apart.
CREATE TABLE long_cells (
    month      INTEGER NOT NULL,
    repository TEXT NOT NULL,
    document   TEXT NOT NULL,
    cells      BLOB NOT NULL,
    UNIQUE (month, repository, document)
);

CREATE VIEW whole_tallies AS SELECT month, repository, document, totals,
    iif(length(cells) > 0, cells,
        (SELECT l.cells FROM long_cells l WHERE (l.month, l.repository, l.document) = (t.month, t.repository, t.document))) AS cells
    FROM tallies t;

-- Record n of a stream is its events 50n to 50n + 49.
CREATE TABLE records (
    tick   INTEGER PRIMARY KEY AUTOINCREMENT,
    record INTEGER NOT NULL UNIQUE, -- stream << 36 | n
    stamp  INTEGER NOT NULL         -- Unix time; the largest integer until stamped
);
CREATE INDEX records_by_stamp ON records (stamp);

-- Which events came in which record of another server's feed.
CREATE TABLE origins (
    source TEXT NOT NULL,
    record TEXT NOT NULL,
    month  INTEGER NOT NULL,
    value  BLOB NOT NULL,
    UNIQUE (source, record)
);

CREATE TABLE catalog (
    repository TEXT NOT NULL,
    document   TEXT NOT NULL,
    source     TEXT NOT NULL,
    version    INTEGER NOT NULL,
    value      BLOB NOT NULL,
    PRIMARY KEY (repository, document, source)
) WITHOUT ROWID;
CREATE INDEX catalog_by_version ON catalog (version);
