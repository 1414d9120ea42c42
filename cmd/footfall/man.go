package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func manCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "man",
		Short:   "Print the help of all commands as a manual page",
		Example: "  footfall man | man -l -",
		Args:    cobra.NoArgs,
	}
	date := cmd.Flags().String("date", "", "the `DAY` for the page's footer")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		_, err := io.WriteString(cmd.OutOrStdout(), manPage(cmd.Root(), *date))
		return err
	}
	return cmd
}

func manPage(root *cobra.Command, date string) string {
	page := &strings.Builder{}
	fmt.Fprintf(page, ".TH FOOTFALL 1 %q %q \"User Commands\"\n.nh\n.ad l\n", date, "Footfall "+cmp.Or(thisBuild().release, "devel"))
	fmt.Fprintf(page, ".SH NAME\nfootfall \\- %s\n.SH SYNOPSIS\n.B footfall\n.I COMMAND\n[flags]\n", roff(root.Short))
	fmt.Fprintf(page, ".SH DESCRIPTION\n%s\n", roff(root.Long))
	manExample(page, root)
	page.WriteString(".SH OPTIONS\nEvery command takes these.\n")
	manFlags(page, root.PersistentFlags())
	page.WriteString(".SH COMMANDS\n")
	walk(root, func(cmd *cobra.Command) {
		if cmd == root || cmd.Hidden || cmd.Parent().Name() == "completion" {
			return
		}
		fmt.Fprintf(page, ".SS %s\n%s\n", roff(cmd.Parent().CommandPath()+" "+cmd.Use), roff(cmp.Or(cmd.Long, cmd.Short+".")))
		manFlags(page, cmd.LocalFlags())
		manExample(page, cmd)
	})
	page.WriteString(".SH EXIT STATUS\n0 for success, 1 for a failure, 2 for a wrong call.\n.SH FILES\n")
	for _, file := range [][2]string{
		{"~/.local/share/footfall", "A user's data directory: the store, the key, the tokens and footfall.toml."},
		{serviceDataDir, "The service's data directory. Removing or purging the package keeps it."},
		{serviceSettingsFile, "The service's settings."},
		{serviceEnvironmentFile, "The logs that the service reads, and flags that hold a password."},
		{"/usr/share/doc/footfall/docs/start.md", "The first page of the manual."},
	} {
		fmt.Fprintf(page, ".TP\n.I %s\n%s\n", file[0], file[1])
	}
	return page.String()
}

func manFlags(page io.Writer, flags *pflag.FlagSet) {
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Hidden || f.Name == "help" {
			return
		}
		name := "--" + f.Name
		if f.Shorthand != "" {
			name = "-" + f.Shorthand + ", " + name
		}
		value, usage := pflag.UnquoteUsage(f)
		if f.Value.Type() == "string" && f.DefValue != "" {
			usage += " (default: " + f.DefValue + ")"
		}
		fmt.Fprintf(page, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(name), roff(value), roff(usage))
	})
}

// manExample lets a long example wrap, indented, and keeps each on a line of its own.
func manExample(page io.Writer, cmd *cobra.Command) {
	fmt.Fprint(page, ".PP\n.RS 8\n")
	for line := range strings.Lines(cmd.Example) {
		fmt.Fprintf(page, ".ti -4\n$ %s\n.br\n", roff(strings.TrimSpace(line)))
	}
	fmt.Fprint(page, ".RE\n")
}

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`, "?", `?\:`, "\n\n", "\n.PP\n")

// roff escapes text, so that what a reader copies from the page is what a shell needs.
// A long URL may break before its query.
func roff(text string) string {
	return roffEscapes.Replace(strings.TrimSpace(text))
}
