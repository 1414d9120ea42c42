-- What is derived from each repository's catalog. The values are large, so the table has row ids.
CREATE TABLE IF NOT EXISTS shelves (
    repository TEXT NOT NULL,
    part       TEXT NOT NULL,
    version    INTEGER NOT NULL,
    value      BLOB NOT NULL,
    UNIQUE (repository, part)
);

-- Parts of events may now hold an event's marks and a requester's kind of
-- network (part.go), which a release that knows only version 1 would misread.
-- The note makes store.CleanOld redact the stored events.
INSERT INTO notes SELECT 'clean/next', CAST('0' AS BLOB) FROM months LIMIT 1
