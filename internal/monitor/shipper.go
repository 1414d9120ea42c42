package monitor

import (
	"path/filepath"

	"github.com/footfall-stats/footfall/internal/store"
)

// ShipperBoardFile is the name of ShipperBoard's file in the data directory.
const ShipperBoardFile = "ship-status.json"

// ShipperBoard is where a shipper, which has no store, publishes its state for "footfall status".
func ShipperBoard(dir string) store.Notes {
	return store.NotesFile(filepath.Join(dir, ShipperBoardFile))
}
