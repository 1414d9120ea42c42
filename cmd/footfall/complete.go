package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/counting"
)

// choices lists the values of a flag, if they are few.
func choices(cmd *cobra.Command, flag string) (values []string) {
	switch flag {
	case "standard":
		for _, standard := range counter.Standards() {
			values = append(values, standard.Name())
		}
		return values
	case "platform":
		return platform.Names()
	case "format":
		family := strings.Fields(cmd.CommandPath())[1]
		return map[string][]string{"counts": {"table", "csv", "json"}, "export": {"csv", "parquet"}, "report": {"tsv", "json", "xlsx"}}[family]
	}
	return map[string][]string{
		"by":            {"day", "month", "year", "total"},
		"log-format":    {"combined", "common", "vhost_combined", "json", "caddy", "traefik", "w3c", "iis", "cloudfront", "alb", "haproxy"},
		"stage":         {"anonymize", "count"},
		"kafka-sasl":    {"plain", "scram-sha-256", "scram-sha-512"},
		"granularity":   {"Month", "Totals"},
		"access-type":   {"Open", "Controlled", "Free_To_Read"},
		"access-method": {"Regular", "TDM"},
	}[flag]
}

// addCompletions tells the shells what a command's flags and arguments take.
// Files are offered only where the help speaks of them.
func addCompletions(cmd *cobra.Command) {
	complete := func(f *pflag.Flag) {
		if f.NoOptDefVal == "" && !strings.Contains(strings.ToLower(f.Usage), "file") {
			_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(choices(cmd, f.Name), cobra.ShellCompDirectiveNoFileComp))
		}
	}
	if !cmd.HasParent() {
		_ = cmd.MarkPersistentFlagDirname("data")
		_ = cmd.RegisterFlagCompletionFunc("store", cobra.NoFileCompletions)
		return
	}
	cmd.Flags().VisitAll(complete)
	var arguments []string
	switch cmd.CommandPath() {
	case "footfall report":
		arguments = []string{"IR", "IR_A1", "IR_M1", "PR", "PR_P1"}
	case "footfall robots remove":
		for _, kind := range counting.ListKinds() {
			arguments = append(arguments, string(kind))
		}
	}
	if !strings.Contains(cmd.Use, "FILE") {
		cmd.ValidArgsFunction = cobra.FixedCompletions(arguments, cobra.ShellCompDirectiveNoFileComp)
	}
}
