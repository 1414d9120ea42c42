package main

import "github.com/spf13/cobra"

// addGroup lists commands under one heading of the root's help, in this order.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}

// addHelp adds cobra's own commands, and gives them examples.
func addHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	examples := map[string]string{
		"help":       "  footfall help catalog harvest",
		"completion": "  footfall completion bash > ~/.local/share/bash-completion/completions/footfall",
		"bash":       "  footfall completion bash > ~/.local/share/bash-completion/completions/footfall",
		"zsh":        `  footfall completion zsh > "${fpath[1]}/_footfall"`,
		"fish":       "  footfall completion fish > ~/.config/fish/completions/footfall.fish",
		"powershell": "  footfall completion powershell | Out-String | Invoke-Expression",
	}
	walk(root, func(cmd *cobra.Command) {
		if example, ok := examples[cmd.Name()]; ok {
			cmd.Example = example
		}
	})
}

// walk visits a command and all below it, in the order of the help.
func walk(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, below := range cmd.Commands() {
		walk(below, visit)
	}
}
