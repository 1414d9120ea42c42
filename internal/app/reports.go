package app

import (
	"time"

	"github.com/footfall-stats/footfall/internal/report"
)

// Reports returns the source of the instance's COUNTER reports.
func (in *Instance) Reports() *report.Source {
	return &report.Source{Store: in.Store, Catalog: in.Catalog, Settings: in.Settings.Current(), Zone: in.Zone, Now: time.Now}
}
