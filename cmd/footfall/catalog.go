package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/catalog/load"
	"github.com/footfall-stats/footfall/internal/config"
)

func catalogCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "catalog",
		Short: "Give documents their titles, authors, identifiers and files",
		Example: `  footfall catalog harvest https://repository.example/oai/request
  footfall catalog import documents.csv`,
		RunE: needSubcommand,
	}
	cmd.AddCommand(catalogHarvestCommand(g), catalogImportCommand(g), catalogRemoveCommand(g))
	return cmd
}

func catalogHarvestCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "harvest [URL]",
		Short: "Fill the catalog from the repository's own OAI-PMH",
		Long: `Fill the catalog from the repository's own OAI-PMH, and bring the counts up to date.

The URL is that of OAI-PMH, or of any page of the site: then the usual paths on
that host are tried.

It takes the richest formats on offer, and only what has changed since the last
harvest. One that fails keeps what it read, and the next resumes. DSpace 7's UUIDs
in the logs are looked up in the REST API on the same host.

Without a URL, it harvests each oai_url in the settings, as "serve" does daily.`,
		Example: `  footfall catalog harvest https://dspace.example
  footfall catalog harvest --repository eprints --full https://eprints.example/cgi/oai2`,
		Args: cobra.MaximumNArgs(1),
	}
	repository := declareCatalogRepository(cmd)
	full := cmd.Flags().Bool("full", false, "read every record again")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return g.withCatalog(cmd, *repository, func(in *app.Instance) (*load.Report, error) {
			targets, err := load.Targets(in.Settings.Current(), *repository, append(args, "")[0])
			if err != nil {
				return nil, callError{err}
			}
			return load.Harvest(cmd.Context(), in.CatalogHome(), targets, *full)
		})
	}
	return cmd
}

func catalogImportCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE|DIR|- ...",
		Short: "Fill the catalog from saved OAI-PMH records or from CSV",
		Long: `Fill the catalog from files, and bring the counts up to date.

A file holds OAI-PMH responses, bare records or metadata, or CSV, and may be
compressed. CSV is DSpace's metadata export, or has a header with "document" and
any of: title, type, date, url, doi, urn, handle, authors, orcids, collections,
item_uuid, file, bitstream_uuid, file_size, file_role. docs/catalog.md has them all.

A file that cannot be read gives exit 1; the others still count.`,
		Example: `  footfall catalog import documents.csv saved-responses/
  curl 'https://repository.example/oai?verb=ListRecords&metadataPrefix=oai_dc' | footfall catalog import -`,
		Args: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name a file, a directory, or - for standard input")
			}
			return nil
		},
	}
	repository := declareCatalogRepository(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		for _, path := range paths {
			if _, err := load.Targets(config.Defaults(), "", path); err == nil {
				return wrong(`this command reads files; for a URL, use "footfall catalog harvest"`)
			}
		}
		return g.withCatalog(cmd, *repository, func(in *app.Instance) (*load.Report, error) {
			return load.Import(cmd.Context(), in.CatalogHome(), *repository, paths, cmd.InOrStdin())
		})
	}
	return cmd
}

func declareCatalogRepository(cmd *cobra.Command) *string {
	return cmd.Flags().String("repository", "", "the `NAME` of the documents' repository (default: the only one, else found by its base_url)")
}

// withCatalog runs a catalog command and prints its report.
func (g *globals) withCatalog(cmd *cobra.Command, repository string, do func(*app.Instance) (*load.Report, error)) error {
	if err := config.CheckRepositoryName(repository); repository != "" && err != nil {
		return wrong("--repository: %w", err)
	}
	return g.with(cmd, func(in *app.Instance) error {
		report, err := do(in)
		if err != nil {
			return err
		}
		if report.Read > 0 || len(report.Errors) == 0 {
			err = report.WriteSummary(cmd.OutOrStdout())
		}
		for _, warning := range report.Warnings {
			fmt.Fprintf(cmd.ErrOrStderr(), "Warning: %s.\n", warning)
		}
		for _, problem := range report.Errors {
			fmt.Fprintln(cmd.ErrOrStderr(), "footfall:", problem)
		}
		if err == nil && len(report.Errors) > 0 {
			return errReported
		}
		return err
	})
}
