package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/geoip"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/text"
)

// statusAnswer is what "status --json" prints.
type statusAnswer struct {
	OK    bool   `json:"ok"`
	Store string `json:"store"`
	// Outdated names the months that were counted under earlier rules.
	Outdated []string `json:"outdated_months,omitempty"`
	*counting.Status
}

func statusCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Show the sources, the processes, and whatever is wrong",
		Long: `Show the sources, the processes, and whatever is wrong.

The exit code is 1 if there is a problem. Warnings do not change it.`,
		Example: `  footfall status
  footfall status --json
  footfall status --acknowledge`,
		Args: onlyFlags,
	}
	asJSON := cmd.Flags().Bool("json", false, "print the status as JSON")
	acknowledge := cmd.Flags().Bool("acknowledge", false, "first clear lost data, dead processes, failed runs and retired sources")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		open := g.reading
		if *acknowledge {
			if err := g.checkDir(); err != nil {
				return err
			}
			open = g.with
		}
		var status *counting.Status
		var zone *time.Location
		var outdated []string
		err := open(cmd, func(in *app.Instance) (err error) {
			zone = in.Zone
			status, err = readStatus(cmd.Context(), in, *acknowledge)
			if err != nil {
				return err
			}
			outdated, err = in.Outdated(cmd.Context())
			if len(status.Problems) > 0 {
				return nil // A problem such as a missing key also fails the rules, and must still be shown.
			}
			return err
		})
		if err != nil && *asJSON { // A script gets its answer even if the store gives none.
			board := monitor.Board{}
			status = &counting.Status{Months: []counting.MonthStatus{}, Report: board.Report(0)}
			status.Problems = []monitor.Problem{{Kind: monitor.Failing, Part: monitor.StorePart, Text: err.Error()}}
			return errors.Join(err, printJSON(cmd.OutOrStdout(), statusAnswer{Store: storeName(g), Status: status}))
		}
		if err != nil {
			return err
		}
		answer := statusAnswer{len(status.Problems) == 0, storeName(g), outdated, status}
		if *asJSON {
			err = printJSON(cmd.OutOrStdout(), answer)
		} else {
			err = answer.writeText(cmd.OutOrStdout(), zone)
		}
		if err == nil && !answer.OK {
			return errReported
		}
		return err
	}
	return cmd
}

func readStatus(ctx context.Context, in *app.Instance, acknowledge bool) (*counting.Status, error) {
	if err := in.Store.Verify(ctx); err != nil {
		return nil, err
	}
	if acknowledge {
		if err := in.Acknowledge(ctx); err != nil {
			return nil, err
		}
	}
	status, err := in.Status(ctx, nil)
	if err != nil {
		return nil, err
	}
	spikes, err := in.Spikes(ctx)
	status.Warnings = append(status.Warnings, spikes...)
	return status, err
}

// storeName leaves out the parts of a URL that can hold a password.
func storeName(g *globals) string {
	if g.store == "" {
		return filepath.Join(g.data, "footfall.db")
	}
	u, err := url.Parse(g.store)
	if err != nil {
		return "the one that --store names"
	}
	return u.Scheme + "://" + u.Host + u.Path
}

func (a statusAnswer) writeText(w io.Writer, zone *time.Location) error {
	months := `none yet. Read a log with "footfall import FILE".`
	if n := len(a.Months); n > 0 {
		state := "all counted"
		if behind := a.Uncounted(); len(behind) > 0 {
			state = "not yet counted: " + strings.Join(behind, ", ")
		} else if len(a.Outdated) > 0 {
			state = text.Plural(int64(len(a.Outdated)), "month") + ` counted under earlier rules. "footfall counts" or a running "serve" counts again.`
		}
		months = fmt.Sprintf("%s to %s, %s", a.Months[0].Month, a.Months[n-1].Month, state)
	}
	sealed := "no month"
	if a.SealedThrough != "" {
		sealed = "through " + a.SealedThrough
	}
	fmt.Fprintf(w, "Store:      %s\nTime zone:  %s\nKey:        %s\nMonths:     %s\n", a.Store, a.TimeZone, cmp.Or(a.Key, "none yet"), months)
	fmt.Fprintf(w, "Sealed:     %s\nRetention:  %s\n", sealed, a.Retention)
	if len(a.RobotLists) == 0 {
		fmt.Fprintln(w, `Robot list: only the built-in ones. Add COUNTER's with "footfall robots update".`)
	}
	for _, list := range a.RobotLists {
		fmt.Fprintln(w, "Robot list:", list)
	}
	for _, database := range a.GeoIP {
		fmt.Fprintln(w, "GeoIP:     ", database)
	}
	for _, kind := range []geoip.Kind{geoip.Countries, geoip.Networks} {
		if !a.GeoIP.Has(kind) {
			fmt.Fprintf(w, "GeoIP:      no database of %s. Install one with \"footfall geoip update\".\n", kind)
		}
	}
	return a.WriteText(w, zone)
}
