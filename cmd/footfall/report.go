package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/report"
)

func reportCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report IR|IR_A1|IR_M1|PR|PR_P1 --from MONTH --until MONTH",
		Short: "Write a COUNTER 5.1 report",
		Long: `Write a report that follows the COUNTER Code of Practice, Release 5.1.

IR has each document's views and downloads, and PR their sums by type. IR_A1 has
the downloads of articles, IR_M1 those of images, sounds and videos, and PR_P1
the downloads by type; these three take no filters but --repository. A month that
is not complete is left out, with an exception in the header. Separate the values
of a LIST with commas or bars.`,
		Example: `  footfall report PR --from 2026-01 --until 2026-03
  footfall report IR --from 2026-01 --until 2026-03 --output items.xlsx
  footfall report IR --from 2026-01 --until 2026-03 --data-type Article --attributes-to-show Authors,YOP`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || report.KindByID(args[0]) == nil {
				return errors.New("name one report: IR, IR_A1, IR_M1, PR or PR_P1")
			}
			return nil
		},
	}
	cmd.Flags().String("from", "", "the first `MONTH`, as 2026-01")
	cmd.Flags().String("until", "", "the last `MONTH`, inclusive")
	formatName := cmd.Flags().String("format", "", "the `FORMAT`: tsv, json or xlsx (default: by the ending of --output, else tsv)")
	output := cmd.Flags().StringP("output", "o", "-", "the `FILE` to write, whole or not at all, or - for standard output")
	parameters := declareReportParameters(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		from, until, err := reportMonths(flagValue(cmd))
		if err != nil {
			return err
		}
		path := cmp.Or(*output, "-")
		format, err := reportFormat(*formatName, path, path == "-" && outputIsTerminal())
		if err != nil {
			return err
		}
		request := report.NewRequest(report.KindByID(args[0]), from, until, parameters())
		if err := refuseFaults(cmd, request.Faults); err != nil {
			return err
		}
		return g.reading(cmd, func(in *app.Instance) error { return writeReport(cmd, in, request, format, path) })
	}
	return cmd
}

// declareReportParameters declares the filters and attributes, and returns what reads them as the API's parameters.
func declareReportParameters(cmd *cobra.Command) func() url.Values {
	flags := cmd.Flags()
	lists := map[string]*[]string{}
	for name, usage := range map[string]string{
		"metric_type":        "only the metrics in `LIST`, such as Total_Item_Requests",
		"data_type":          "only the types in `LIST`, such as Article or Thesis_or_Dissertation",
		"access_type":        "IR: only the access types in `LIST`: Open, Controlled, Free_To_Read",
		"access_method":      "only the access methods in `LIST`: Regular, TDM",
		"yop":                "IR: only the years of publication in `LIST`, such as 2019,2022-2024",
		"attributes_to_show": "the further columns in `LIST`: Access_Method, and for IR Authors, Publication_Date, Article_Version, YOP, Access_Type",
	} {
		lists[name] = flags.StringSlice(strings.ReplaceAll(name, "_", "-"), nil, usage)
	}
	lists["item_id"] = flags.StringArray("item-id", nil, "IR: only the document with this `ID`, DOI, handle, URN or URL, or those with this ISSN or ISBN")
	author := flags.String("author", "", "IR: only the documents of this `AUTHOR`: a name, ORCID iD or DAI")
	repository := flags.String("repository", "", "only the repository of this `NAME`")
	granularity := flags.String("granularity", "", "`Month` (the default), or Totals for one figure a row")
	totals := flags.Bool("exclude-monthly-details", false, "the same as --granularity Totals")
	parents := flags.Bool("include-parent-details", false, "IR: add the columns for the journal or book")
	return func() url.Values {
		given := url.Values{"author": {*author}, "platform": {*repository}, "granularity": {*granularity}}
		for name, values := range lists {
			given[name] = *values
		}
		if *totals {
			given.Set("granularity", "Totals")
		}
		if *parents {
			given.Set("include_parent_details", "True")
		}
		return given
	}
}

func reportMonths(get func(string) string) (from, until event.Month, err error) {
	if get("from") == "" || get("until") == "" {
		return 0, 0, wrong("name the first and last month, as in --from 2026-01 --until 2026-03")
	}
	from, err = event.ParseMonth(get("from"))
	if err != nil {
		return 0, 0, wrong("--from: %w", err)
	}
	until, err = event.ParseMonth(get("until"))
	if err != nil {
		return 0, 0, wrong("--until: %w", err)
	}
	if until < from {
		return 0, 0, wrong("--until: %s is before the first month, %s; swap the two", until, from)
	}
	return from, until, nil
}

func reportFormat(name, path string, toTerminal bool) (report.Format, error) {
	formats := map[string]report.Format{"tsv": report.TSV, "json": report.JSON, "xlsx": report.XLSX}
	name, ending := strings.ToLower(name), strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	chosen := cmp.Or(name, ending, "tsv")
	switch {
	case formats[chosen] == nil:
		return nil, wrong("%q is not a format; pass --format tsv, json or xlsx", chosen)
	case chosen != ending && formats[ending] != nil:
		return nil, wrong("--format is %s, but %s ends in .%s; change one of them", name, path, ending)
	case chosen == "xlsx" && toTerminal:
		return nil, wrong("XLSX is not for a terminal; name a file with --output")
	}
	return formats[chosen], nil
}

// refuseFaults makes a wrong call of what the API would pass over.
func refuseFaults(cmd *cobra.Command, faults []report.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	flag := strings.ReplaceAll(faults[0].Parameter, "_", "-")
	switch {
	case flag == "platform":
		flag = "repository"
	case flag == "granularity" && cmd.Flags().Changed("exclude-monthly-details"):
		flag = "exclude-monthly-details"
	}
	return wrong("--%s: %s", flag, faults[0].Cause)
}

func writeReport(cmd *cobra.Command, in *app.Instance, request *report.Request, format report.Format, path string) error {
	if err := in.CatchUp(cmd.Context()); err != nil {
		return err
	}
	r, err := in.Reports().Prepare(cmd.Context(), request)
	if err != nil {
		return err
	}
	if err := refuseFaults(cmd, r.Faults); err != nil {
		return err
	}
	write := func(w io.Writer) error { return r.Write(cmd.Context(), w, format) }
	if path == "-" {
		err = write(cmd.OutOrStdout())
	} else if err = in.CheckOutputPath(path); err == nil {
		err = writeOutput(path, write)
	}
	if err != nil {
		return err
	}
	for _, exception := range r.Exceptions {
		fmt.Fprintln(in.Messages, "Exception", exception)
	}
	return nil
}
