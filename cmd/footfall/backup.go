package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/backup"
	"github.com/footfall-stats/footfall/internal/monitor"
)

func backupCommand(g *globals) *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE|-",
		Short: "Write the store, its key, tokens and settings into one file",
		Long: `Write the store, its key, tokens and settings into one file.

Other commands may keep running. The file holds the key, so guard it like the data directory.`,
		Example: `  footfall backup /backup/footfall-2026-03-01.backup
  footfall backup - | gpg --symmetric > footfall.backup.gpg`,
		Args: needOne("the file to write, or - for standard output"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == "-" && outputIsTerminal() {
				return wrong("a backup is not for a terminal; name a file, or pipe it to a command")
			}
			return g.reading(cmd, func(in *app.Instance) error {
				const remedy = `No backup was made: run "footfall backup" again`
				return monitor.Run(cmd.Context(), in.Store, "backup", remedy, func() error { return writeBackup(cmd, in, args[0]) })
			})
		},
	}
}

func printArchived(w io.Writer, done string, a backup.Archived) {
	fmt.Fprintf(w, "%s: months %d, events %d, catalog entries %d\n", done, a.Months, a.Events, a.CatalogEntries)
}

func writeBackup(cmd *cobra.Command, in *app.Instance, path string) error {
	var total backup.Archived
	write := func(w io.Writer) (err error) {
		total, err = backup.Write(cmd.Context(), in.Counts, w)
		return err
	}
	if path == "-" {
		return write(cmd.OutOrStdout())
	}
	if err := in.CheckOutputPath(path); err != nil {
		return err
	}
	if err := backup.CheckPath(path); err != nil {
		return err
	}
	if err := writeOutput(path, write); err != nil {
		return err
	}
	printArchived(cmd.OutOrStdout(), "Backed up", total)
	return nil
}
