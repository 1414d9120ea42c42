// Footfall counts the views and downloads of scholarly repositories from their
// web server logs. Run "footfall help" for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
)

// The exit codes.
const (
	failure   = 1
	wrongCall = 2
)

// callError is a wrong call that a command found itself.
type callError struct{ error }

func wrong(format string, values ...any) error { return callError{fmt.Errorf(format, values...)} }

// errReported is a failure whose messages have been printed.
var errReported = errors.New("failed")

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	slog.SetDefault(slog.New(slog.NewTextHandler(os.Stderr, nil)))

	tuneMemory()

	g := &globals{}
	root := rootCommand(g)
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	_, isWrong := errors.AsType[callError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
	case isWrong || !g.called || errors.Is(err, app.ErrStoreURL):
		fmt.Fprintf(os.Stderr, "footfall: %s\nSee \"%s --help\".\n", strings.TrimSpace(err.Error()), command.CommandPath())
		return wrongCall
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "footfall: interrupted. Nothing is lost; run the command again to finish.")
	default:
		fmt.Fprintln(os.Stderr, "footfall:", err)
	}
	return failure
}

func rootCommand(g *globals) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "footfall",
		Short: "Usage statistics for scholarly repositories",
		Long: `Footfall counts views and downloads per document from web server logs.

Any flag can be given in the environment: --data as FOOTFALL_DATA, and so on.
Flags beat the environment, which beats the settings file.

Where the service is installed, "sudo footfall" works on its store, with its settings.`,
		Example: `  footfall import /var/log/apache2/access.log*
  footfall counts --by month
  footfall serve`,
		Version:           version(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: g.prepare,
		RunE:              needSubcommand,
	}
	g.declare(root)
	root.SetFlagErrorFunc(listFlags)
	addGroup(root, "Read and count", importCommand(g), serveCommand(g), trackerCommand(g), inspectCommand(g), catalogCommand(g), historyCommand(g), robotsCommand(g), geoipCommand(g), recountCommand(g))
	addGroup(root, "Get the figures", countsCommand(g), explainCommand(g), reportCommand(g), exportCommand(g), digestCommand(g))
	addGroup(root, "Look after the store", statusCommand(g), backupCommand(g), restoreCommand(g), sealCommand(g), forgetCommand(g), renameCommand(g))
	addGroup(root, "Work with other hosts", shipCommand(g), workCommand(g), harvestCommand(g), fetchCommand(g))
	root.AddCommand(versionCommand(), manCommand())
	walk(root, addCompletions)
	addHelp(root)
	return root
}

// needSubcommand is what a command that only groups others does.
func needSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return wrong("unknown command %q for %q", args[0], cmd.CommandPath())
	}
	cmd.SetOut(cmd.ErrOrStderr())
	_ = cmd.Usage()
	return wrong("name a command")
}
