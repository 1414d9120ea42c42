package main

import (
	"cmp"
	_ "embed"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// The linker sets these for "make build" and "make dist", whatever GOFLAGS says.
var release, commit string

// archived starts with the commit if the source came from "git archive".
//
//go:embed archive.txt
var archived string

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version and the commit it was built from",
		Example: "  footfall version",
		Args:    cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			fmt.Fprintln(cmd.OutOrStdout(), "footfall", version())
			if thisBuild().commit == "" {
				fmt.Fprintln(cmd.ErrOrStderr(), `Go recorded no commit, as happens with -buildvcs=false or outside a clone. In a clone, "make install" or "go install -buildvcs=true ./cmd/footfall" records it.`)
			}
		},
	}
}

// build says what a binary was made from. What is unknown is empty.
type build struct{ release, commit string }

func thisBuild() build {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = &debug.BuildInfo{}
	}
	return identify(build{release, commit}, info, archived)
}

// identify trusts the linker first, then the archive, which may have been unpacked
// inside some other clone, and then Go's own record.
func identify(linked build, info *debug.BuildInfo, archived string) build {
	var recorded build
	if info.Main.Version != "(devel)" {
		recorded.release = info.Main.Version
	}
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	recorded.commit = settings["vcs.revision"]
	if settings["vcs.modified"] == "true" {
		recorded.commit += "-modified"
	}
	if !strings.HasPrefix(archived, "$") {
		recorded.commit, _, _ = strings.Cut(archived, " ")
	}
	return build{cmp.Or(linked.release, recorded.release), cmp.Or(linked.commit, recorded.commit)}
}

func version() string {
	b := thisBuild()
	return fmt.Sprintf("%s (commit %s, %s, %s/%s)", cmp.Or(b.release, "devel"), cmp.Or(b.commit, "unknown"), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
