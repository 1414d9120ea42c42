package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
)

// entered is the service whose store this process works on, if any. Like the
// user that it stands for, it is a fact of the whole process.
var entered *installedService

// chooseDir settles the data directory. Where a service is installed, root and the
// service's user get its store, settings and environment, and others are told so.
func (g *globals) chooseDir(cmd *cobra.Command) (err error) {
	service := findService("/")
	if g.data == "" && service != nil && service.Admits(os.Geteuid()) && os.Getenv("XDG_DATA_HOME") == "" {
		g.data = service.Dir
	}
	if g.data == "" && os.Geteuid() == 0 && os.Getenv("XDG_DATA_HOME") == "" {
		if err := reportMissingDir(cmd, missingServiceDir("/")); err != nil {
			return err
		}
	}
	if g.data == "" {
		g.data, err = app.DefaultDir()
		if err != nil {
			return err
		}
		if service != nil && !service.Uses(g.data) {
			fmt.Fprintf(cmd.ErrOrStderr(), "Note: this uses %s, not the service's %s. Use sudo for the service's store, or name either with --data.\n", g.data, service.Dir)
		}
	}
	if service == nil || !service.Uses(g.data) {
		return nil
	}
	if !service.Admits(os.Geteuid()) {
		return fmt.Errorf("%s belongs to the service. Run the command with sudo", service.Dir)
	}
	if service.Unread != nil && g.config == "" { // the units name the settings, and systemd reads the file for them
		return fmt.Errorf("%w. It may name the service's store, so run the command as root", service.Unread)
	}
	err = fillFlags(cmd, func(name string) (value, source string) {
		return service.Environment[variable(name)], serviceEnvironmentFile
	})
	if err != nil {
		return err
	}
	entered = service
	return service.Enter()
}

// reportMissingDir says that the service's data directory is gone, unless dir is empty. It refuses
// a restore, which would put the store and its key where the service never looks.
func reportMissingDir(cmd *cobra.Command, dir string) error {
	if dir == "" {
		return nil
	}
	remedy := fmt.Sprintf(`Make it with "install -d -o footfall -g footfall -m 0700 %s", or name another with --data`, dir)
	if cmd.Name() == "restore" {
		return fmt.Errorf("the service's data directory is missing. %s", remedy)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Note: the service's data directory is missing, so this uses root's own. %s.\n", remedy)
	return nil
}

// asCaller lets write make a file as the user who gave the command, while fill
// reads the store as the service's user.
func asCaller(fill func(io.Writer) error, write func(fill func(io.Writer) error) error) error {
	if entered == nil {
		return write(fill)
	}
	if err := entered.Leave(); err != nil {
		return err
	}
	err := write(func(w io.Writer) error {
		if err := entered.Enter(); err != nil {
			return err
		}
		return errors.Join(fill(w), entered.Leave())
	})
	return errors.Join(err, entered.Enter())
}
