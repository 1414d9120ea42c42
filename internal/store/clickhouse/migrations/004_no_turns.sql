-- Migration 3 reads these tables, and could not be run again if it dropped them.
DROP TABLE IF EXISTS changes SYNC;
DROP TABLE IF EXISTS stamps SYNC;
