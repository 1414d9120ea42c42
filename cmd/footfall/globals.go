package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/config"
)

// globals are the flags that every command takes.
type globals struct {
	data, config, store string
	dataGiven           bool // the data directory is not the default one
	called              bool // the command line was understood
}

func (g *globals) declare(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.StringVar(&g.data, "data", "", "the data directory `DIR` (default: footfall in the user's data directory; for root, the service's if installed)")
	flags.StringVar(&g.config, "config", "", "the settings `FILE` (default: footfall.toml in the data directory, if there; the service's are in /etc/footfall)")
	flags.StringVar(&g.store, "store", "", "the store's `URL`, as clickhouse://host:9000/db (default: SQLite in the data directory)")
}

func (g *globals) prepare(cmd *cobra.Command, _ []string) error {
	err := fillFlags(cmd, func(name string) (value, source string) {
		return os.Getenv(variable(name)), variable(name)
	})
	g.called = true
	if err != nil || !takesData(cmd) {
		return err
	}
	showProgress(cmd)
	g.dataGiven = g.data != ""
	return g.chooseDir(cmd)
}

// takesData tells the commands under the help's headings from those about the program itself.
func takesData(cmd *cobra.Command) bool {
	return !cmd.HasSubCommands() && (cmd.GroupID != "" || cmd.Parent().GroupID != "")
}

// variable returns the name that a flag has in the environment.
func variable(flag string) string {
	return "FOOTFALL_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// fillFlags sets the flags that have no value yet.
func fillFlags(cmd *cobra.Command, lookup func(name string) (value, source string)) (err error) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		value, source := lookup(f.Name)
		if !f.Changed && value != "" && cmd.Flags().Set(f.Name, value) != nil {
			err = errors.Join(err, wrong("%s: not a %s, as --%s needs", source, f.Value.Type(), f.Name))
		}
	})
	return err
}

// settings reads the settings file, and takes from it the flags that are still open.
func (g *globals) settings(cmd *cobra.Command) (settings *config.Settings, err error) {
	settings, err = config.Find(g.data, g.config)
	if err != nil {
		return nil, err
	}
	return settings, fillFlags(cmd, func(name string) (value, source string) {
		return settings.Flags[name], cmp.Or(settings.Path, "settings")
	})
}

// with opens the store for the time of a command.
func (g *globals) with(cmd *cobra.Command, use func(*app.Instance) error) error {
	return g.withOpened(cmd, app.Open, use)
}

// reading is with for a command that only reads. It makes no directory and no store.
func (g *globals) reading(cmd *cobra.Command, use func(*app.Instance) error) error {
	if err := g.checkDir(); err != nil {
		return err
	}
	return g.withOpened(cmd, app.OpenExisting, func(in *app.Instance) error {
		if cmd.Name() != "status" { // It lists the loss among its problems.
			if err := in.WarnOfLoss(cmd.Context()); err != nil {
				return err
			}
		}
		return use(in)
	})
}

// revising is with for a command that changes what is stored already, so a missing directory is a mistake.
func (g *globals) revising(cmd *cobra.Command, use func(*app.Instance) error) error {
	if err := g.checkDir(); err != nil {
		return err
	}
	return g.with(cmd, use)
}

// checkDir refuses a data directory that was named and is not there.
func (g *globals) checkDir() error {
	if _, err := os.Stat(g.data); g.dataGiven && errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf(`the data directory %s does not exist. Check --data, or make it with "footfall import FILE"`, g.data)
	}
	return nil
}

type opener func(ctx context.Context, dir, storeURL string, settings *config.Settings) (*app.Instance, error)

func (g *globals) withOpened(cmd *cobra.Command, open opener, use func(*app.Instance) error) error {
	settings, err := g.settings(cmd)
	if err != nil {
		return err
	}
	instance, err := open(cmd.Context(), g.data, g.store, settings)
	if err != nil {
		return err
	}
	instance.Messages = cmd.ErrOrStderr()
	instance.CatalogLoaded = allowMemoryForCatalog
	return errors.Join(use(instance), instance.Close())
}
