package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/digest"
	"github.com/footfall-stats/footfall/internal/text"
)

func digestCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "digest",
		Short: "Send last month's figures by e-mail",
		Long: `Send last month's figures by e-mail.

The settings name the recipients' file and the mail server under [digest]. The
file has the columns email, author and collection. A row that names neither an
author nor a collection gets the figures of the whole site.

Each recipient gets a month once, so the command can be run again at any time.
With day under [digest], "serve" sends the letters by itself.`,
		Example: `  footfall digest --dry-run
  footfall digest`,
		Args: onlyFlags,
	}
	dry := cmd.Flags().Bool("dry-run", false, "check the recipients, list the letters and show the first, but send nothing")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return g.revising(cmd, func(in *app.Instance) error {
			result, err := in.Digest(cmd.Context(), *dry)
			if err == nil || len(result.Letters) > 0 {
				printDigest(cmd.OutOrStdout(), result, *dry)
			}
			for _, warning := range result.Warnings {
				fmt.Fprintf(cmd.ErrOrStderr(), "Warning: %s.\n", warning)
			}
			for _, fault := range result.Faults {
				fmt.Fprintf(cmd.ErrOrStderr(), "footfall: %s.\n", fault)
			}
			if err == nil && len(result.Faults) > 0 {
				return errReported
			}
			return err
		})
	}
	return cmd
}

// printDigest names addresses only in a dry run, since the output of a real one often ends in a log.
func printDigest(w io.Writer, r digest.Result, dry bool) {
	letters := text.Plural(int64(len(r.Letters)), "letter")
	if !dry {
		fmt.Fprintf(w, "%s: %s sent now, and %d before.\n", r.Month, letters, r.Earlier)
		return
	}
	fmt.Fprintf(w, "%s: %s to send, and %d sent before. This is a dry run, so nothing is sent.\n", r.Month, letters, r.Earlier)
	for _, letter := range r.Letters {
		fmt.Fprintf(w, "  line %d, to %s: %s\n", letter.Line, text.Terminal(letter.To), letter.Subject)
	}
	if len(r.Letters) > 0 {
		fmt.Fprintf(w, "\nThe first letter:\n\n%s", r.Sample.Text)
	}
}
