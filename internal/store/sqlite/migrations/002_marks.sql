-- No table changes. Parts may now hold an event's marks and a requester's kind of
-- network (part.go), which a release that knows only version 1 would misread.
SELECT 1
