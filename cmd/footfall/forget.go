package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/text"
)

func forgetCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "forget FILE|DIR|- ... | --repository NAME",
		Short: "Take the lines of files, a repository or a period out again",
		Long: `Take the lines of files, a repository or a period out of the store again.

A file's lines go whatever platform or repository they were read under. A sealed
month can only be forgotten as a whole, with --repository. The feed tells harvesters.

It says what will go, and asks first. If it is interrupted, run it again.`,
		Example: `  footfall forget /var/log/tomcat/access.log*
  footfall forget --repository test
  footfall forget --yes --repository main --from 2026-03-10 --until 2026-03-12`,
	}
	flags := cmd.Flags()
	repository := flags.String("repository", "", "forget the repository of this `NAME`, or some of its days")
	flags.String("from", "", "the first `DAY`, as 2026-03-01; a month or a year stands for its first day")
	flags.String("until", "", "the last `DAY`, inclusive; a month or a year stands for its last day")
	logFormat := flags.String("log-format", "", "the `FORMAT` that the files were imported with, if their lines are wrapped in others")
	yes := flags.BoolP("yes", "y", false, "do not ask")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		q, err := stats.ParseQuery(flagValue(cmd))
		switch {
		case err != nil:
			return wrong("--%w", err)
		case len(paths) == 0 && *repository == "":
			return wrong("name the files to forget, or a repository with --repository")
		case len(paths) == 0:
			period := app.Period{Repository: *repository, From: q.From, Until: q.Until}
			return g.withFinished(cmd, func(in *app.Instance) error { return forgetPeriod(cmd, in, period, *yes) })
		case *repository != "" || q.From != 0 || q.Until != 0:
			return wrong("a file is forgotten whole and in every repository. Name either files, or --repository with its days")
		}
		if err := checkReading(&ingest.Options{LogFormat: *logFormat}); err != nil {
			return err
		}
		files := logfile.List(paths)
		for _, file := range files {
			if file.Err != nil {
				return fmt.Errorf("%s: %w. Nothing was forgotten", file.Name(), file.Err)
			}
			if file.Stream && !*yes {
				return wrong("%s can be read only once, so there is no asking first. Pass --yes", file.Name())
			}
		}
		return g.withFinished(cmd, func(in *app.Instance) error { return forgetFiles(cmd, in, *logFormat, files, *yes) })
	}
	return cmd
}

// withFinished opens the store, and first finishes what an earlier run was told to forget.
func (g *globals) withFinished(cmd *cobra.Command, do func(*app.Instance) error) error {
	return g.revising(cmd, func(in *app.Instance) error {
		if err := in.FinishForgetting(cmd.Context()); err != nil {
			return err
		}
		return do(in)
	})
}

// askFirst returns an error unless a person at a terminal agrees.
func askFirst(cmd *cobra.Command, question string) error {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		return errors.New("nothing was changed, because there is no terminal to ask on. Pass --yes")
	}
	if !confirm(cmd, question+" [yes/no] ") {
		return errors.New(`nothing was changed. Answer "yes", or pass --yes`)
	}
	return nil
}

func forgetFiles(cmd *cobra.Command, in *app.Instance, logFormat string, files []logfile.File, yes bool) error {
	if !yes {
		contents, err := in.FilesContent(cmd.Context(), logFormat, files)
		if err != nil {
			return err
		}
		if !holdsEvents(contents) {
			return reportFiles(cmd, contents)
		}
		printFiles(cmd.ErrOrStderr(), contents, "will go")
		if err := askFirst(cmd, "Forget them?"); err != nil {
			return err
		}
	}
	contents, err := in.ForgetFiles(cmd.Context(), logFormat, files)
	if err != nil {
		return err
	}
	err = reportFiles(cmd, contents)
	if holdsEvents(contents) {
		err = errors.Join(err, warnOfFollower(cmd, in))
	}
	return err
}

func holdsEvents(contents []app.FileContent) bool {
	return slices.ContainsFunc(contents, func(c app.FileContent) bool { return c.Events > 0 })
}

func printFiles(w io.Writer, contents []app.FileContent, fate string) {
	for _, c := range contents {
		switch {
		case c.Events > 0:
			slices.Sort(c.Repositories)
			fmt.Fprintf(w, "%s: %s of %s %s.\n", c.Name, text.Plural(c.Events, "event"), strings.Join(c.Repositories, ", "), fate)
		case c.Sealed == 0 && c.Err == nil:
			fmt.Fprintf(w, "%s: none of its lines is in the store. It was never imported, or is forgotten already.\n", c.Name)
		}
	}
}

// reportFiles says what became of each file. It returns errReported if lines may have stayed.
func reportFiles(cmd *cobra.Command, contents []app.FileContent) (err error) {
	printFiles(cmd.OutOrStdout(), contents, "forgotten")
	if !holdsEvents(contents) {
		fmt.Fprintln(cmd.OutOrStdout(), "Nothing was changed.")
	}
	for _, c := range contents {
		if c.Err != nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "footfall: %s: %s. The lines after that place were not looked for.\n", c.Name, c.Err)
			err = errReported
		}
		if c.Sealed > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "footfall: %s: %s of sealed months cannot be forgotten. "+
				"Such a month goes only as a whole: footfall forget --repository NAME --from MONTH --until MONTH\n", c.Name, text.Plural(c.Sealed, "line"))
			err = errReported
		}
	}
	return err
}

func warnOfFollower(cmd *cobra.Command, in *app.Instance) error {
	followed, err := in.Followed(cmd.Context())
	if followed {
		fmt.Fprintln(cmd.ErrOrStderr(), `Warning: "footfall serve" follows logs for this store. If they hold these lines, stop following them, or a change of the settings brings the lines back.`)
	}
	return err
}

func forgetPeriod(cmd *cobra.Command, in *app.Instance, period app.Period, yes bool) error {
	ctx := cmd.Context()
	if err := in.CheckRepository(ctx, period.Repository); err != nil {
		return err
	}
	content, err := in.PeriodContent(ctx, period)
	if err != nil {
		return err
	}
	if len(content.Open)+len(content.Sealed) == 0 && content.EarlierRows == 0 {
		fmt.Fprintf(cmd.OutOrStdout(), "The store holds nothing to forget of %s. Nothing was changed.\n", describePeriod(period))
		return nil
	}
	if !yes {
		fmt.Fprintf(cmd.ErrOrStderr(), "This will go from %s: %s.\n", describePeriod(period), describeContent(content))
		if err := askFirst(cmd, "Forget it?"); err != nil {
			return err
		}
	}
	content, err = in.ForgetPeriod(ctx, period)
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Forgotten from %s: %s.\n", describePeriod(period), describeContent(content))
	sizes, err := in.CatalogSizes(ctx)
	if err != nil {
		return err
	}
	if sizes[period.Repository] > 0 && period.From == 0 && period.Until == 0 {
		fmt.Fprintf(cmd.OutOrStdout(), "Its catalog stays. To remove that too: footfall catalog remove --repository %s\n", period.Repository)
	}
	return warnOfFollower(cmd, in)
}

func describePeriod(p app.Period) string {
	words := p.Repository
	if p.From != 0 {
		words += " from " + p.From.String()
	}
	if p.Until != 0 {
		words += " until " + p.Until.String()
	}
	return words
}

func describeContent(c app.PeriodContent) string {
	var parts []string
	if len(c.Open) > 0 {
		parts = append(parts, text.Plural(c.Events, "event")+" of "+describeMonths(c.Open))
	}
	if len(c.Sealed) > 0 {
		parts = append(parts, "the sealed counts of "+describeMonths(c.Sealed)+", which no import can bring back")
	}
	if c.EarlierRows > 0 {
		parts = append(parts, text.Plural(c.EarlierRows, "row")+" of earlier figures")
	}
	return strings.Join(parts, ", and ")
}

func describeMonths(months []event.Month) string {
	if len(months) == 1 {
		return months[0].String()
	}
	return fmt.Sprintf("%s to %s", months[0], months[len(months)-1])
}
