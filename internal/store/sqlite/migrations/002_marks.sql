-- No table changes. Parts may now hold an event's marks and a requester's kind of
-- network (part.go), which a release that knows only version 1 would misread.
-- The note makes store.CleanOld redact the stored events.
INSERT INTO notes SELECT 'clean/next', CAST('0' AS BLOB) FROM months LIMIT 1
