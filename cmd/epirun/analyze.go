package main

import (
	"github.com/spf13/cobra"

	"epirun/cmd/epirun/internal/screen"
	"epirun/cmd/epirun/internal/study"
	"epirun/cmd/epirun/internal/term"
	"epirun/runtime"
)

func (a *app) analyzeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "analyze SPEC",
		Aliases: []string{"analyse"},
		Short:   "Show R0, the equilibria and their stability, with the working",
		Example: "  epirun analyze specs/siqs.yaml\n  epirun analyze specs/siqs.yaml --scenario low-beta --json",
		Args:    oneSpec,
		RunE: func(command *cobra.Command, args []string) error {
			m, err := load(args[0])
			if err != nil {
				return err
			}
			analysis, err := runtime.Analyze(command.Context(), m, a.options)
			if err != nil {
				return err
			}
			if a.json {
				return a.emit(writeJSON(newAnalysisJSON(m, analysis)), args[0])
			}
			return a.emitPage(func(page *term.Page) { screen.Analysis(page, study.Of(m, analysis, a.options)) }, args[0])
		},
	}
	a.addShared(command)
	return command
}
