package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/app"
	"github.com/footfall-stats/footfall/internal/counting"
)

func sealCommand(g *globals) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "seal MONTH",
		Short: "Delete the events and keys of a month and all before it, and keep their counts",
		Long: `Delete the events and keys of a month and all before it, and keep their counts.

This cannot be undone. The counts are final afterwards: no later line, robot list
or catalog changes them. The setting "retention" seals months as they grow old.`,
		Example: `  footfall seal 2025-12
  footfall seal --yes 2025-12`,
		Args: needOne("the last month to seal, as YYYY-MM"),
	}
	yes := cmd.Flags().BoolP("yes", "y", false, "do not ask")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		through, err := event.ParseMonth(args[0])
		if err != nil {
			return callError{err}
		}
		return g.with(cmd, func(in *app.Instance) error {
			plan, err := in.PlanSeal(cmd.Context(), through)
			if err != nil {
				return err
			}
			if plan.Unresolved > 0 {
				fmt.Fprintf(cmd.ErrOrStderr(), "Warning: %d files or items of these months are unresolved, and will stay so. \"footfall catalog harvest\" may resolve them first.\n", plan.Unresolved)
			}
			if !*yes && plan.Already == 0 && !confirm(cmd, sealQuestion(plan, through)) {
				return errors.New(`nothing was sealed. Answer "yes", or pass --yes`)
			}
			if err := in.Seal(cmd.Context(), through); err != nil {
				return err
			}
			if plan.Already != 0 {
				fmt.Fprintf(cmd.OutOrStdout(), "The months through %s are sealed already.\n", plan.Already)
				return nil
			}
			fmt.Fprintf(cmd.OutOrStdout(), "The months through %s are sealed. Backups, exports and other hosts' copies of the file \"key\" still hold what was deleted here.\n", through)
			return nil
		})
	}
	return cmd
}

func needOne(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New("name " + what)
		}
		return nil
	}
}

func sealQuestion(plan counting.Sealing, through event.Month) string {
	loss := fmt.Sprintf("No log of %s or before can be imported afterwards.", through)
	if n := len(plan.Months); n > 0 {
		loss = fmt.Sprintf("This deletes the events of %s to %s for ever. %s", plan.Months[0], plan.Months[n-1], loss)
	}
	return loss + "\nSeal? [yes/no] "
}

func confirm(cmd *cobra.Command, question string) bool {
	fmt.Fprint(cmd.ErrOrStderr(), question)
	answered, cancel := context.WithCancel(cmd.Context())
	var answer string
	go func() {
		defer cancel()
		answer, _ = bufio.NewReader(cmd.InOrStdin()).ReadString('\n')
	}()
	<-answered.Done()
	if cmd.Context().Err() != nil {
		return false
	}
	answer = strings.ToLower(strings.TrimSpace(answer))
	return answer == "yes" || answer == "y"
}
