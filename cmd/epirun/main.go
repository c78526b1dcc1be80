// Command epirun runs and analyses epidemic models written in YAML.
//
// Each command has a file of its own here. All presentation is in this folder:
// the packages that it calls return values and print nothing.
package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"epirun/cmd/epirun/internal/term"
	"epirun/compiler"
	"epirun/internal/diag"
	"epirun/internal/model"
	"epirun/runtime"
	"epirun/spec"
)

// The exit statuses other than 0.
const (
	exitCheckFailed = 1
	exitBadInput    = 2
	exitNumerics    = 3
)

func main() {
	os.Exit(execute(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
}

// app is one use of the program.
type app struct {
	stdout io.Writer
	stderr *term.Page
	flags
	status int
	shown  []spec.Diagnostic
}

func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: term.New(stderr)}
	a.options.Warn = a.show
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	if command, err := root.ExecuteContextC(ctx); err != nil {
		if _, ours := errors.AsType[spec.Diagnostics](err); !ours {
			err = usageError(command, err)
		}
		a.fail(err)
	}
	return a.status
}

func (a *app) rootCommand() *cobra.Command {
	root := a.runCommand()
	root.Use, root.Version = "epirun SPEC", version()
	root.Long = "epirun reads an epidemic model from one YAML file, and finds its R0, its\nequilibria and their stability, runs it, and tests the claims made about it."
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetVersionTemplate("epirun {{.Version}}\n")
	run := root.RunE
	root.Args = func(command *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		if err := mistypedCommand(command, args[0]); err != nil {
			return err
		}
		return oneSpec(command, args)
	}
	root.RunE = func(command *cobra.Command, args []string) error {
		if len(args) > 0 {
			return run(command, args)
		}
		if command.Flags().NFlag() > 0 {
			return oneSpec(command, args)
		}
		return command.Help()
	}
	root.AddCommand(a.runCommand(), a.simulateCommand(), a.analyzeCommand(), a.evalCommand(), a.checkCommand(),
		a.reportCommand(), a.plotCommand(), a.bifurcateCommand(), a.versionCommand())
	return root
}

// mistypedCommand tells `epirun simulat` from a spec that is missing.
func mistypedCommand(root *cobra.Command, word string) error {
	if _, err := os.Stat(word); err == nil || filepath.Ext(word) != "" || strings.ContainsAny(word, `/\`) {
		return nil
	}
	if _, err := os.Stat(word + ".yaml"); err == nil {
		return nil
	}
	var names []string
	for _, command := range root.Commands() {
		names = append(names, command.Name())
	}
	return badOption("there is no command or file called "+word, diag.Choose(word, "commands", names))
}

func badOption(message, remedy string) error {
	return diag.List{{Code: diag.BadOption, Message: message, Remedy: remedy}}
}

func oneSpec(command *cobra.Command, args []string) error {
	switch len(args) {
	case 0:
		return badOption("no spec was given", "write `"+command.CommandPath()+" model.yaml`")
	case 1:
		return nil
	}
	return badOption(command.CommandPath()+" takes one spec, so "+args[1]+" is one too many",
		"to change a value, write --set NAME=VALUE; to test several specs, use `epirun check`")
}

// load reads and compiles a spec, and sets the options that need its calendar.
// Its error holds the faults of both stages.
func (a *app) load(path string) (*compiler.Model, error) {
	s, err := spec.Load(path)
	if s == nil {
		return nil, err
	}
	m, err := compiler.Compile(s)
	if err != nil {
		return nil, err
	}
	return m, a.setDates((*model.Sealed)(m).Open().Calendar)
}

// show prints a diagnostic, unless an earlier run of the model has given it.
func (a *app) show(d spec.Diagnostic) {
	if slices.ContainsFunc(a.shown, func(e spec.Diagnostic) bool {
		return e == d || e.Code == d.Code && e.Place == d.Place && d.Severity() == "warning"
	}) {
		return
	}
	a.shown = append(a.shown, d)
	a.stderr.Diagnostic(d)
	_ = a.stderr.Flush() // there is nowhere left to report this failure
}

// fail shows an error and records its exit status. Bad input outranks failed
// numerics, which it may have caused, and both outrank a failed check.
func (a *app) fail(err error) {
	list, ok := errors.AsType[spec.Diagnostics](err)
	if !ok {
		list = spec.Diagnostics{{Code: diag.Unreadable, Message: err.Error()}}
	}
	for _, d := range list {
		a.show(d)
	}
	switch code := list[0].Code; {
	case a.status == exitBadInput:
	case runtime.IsNumerical(err):
		a.status = exitNumerics
	case code == diag.ClaimFails || code == diag.ErratumHolds:
		a.status = max(a.status, exitCheckFailed)
	default:
		a.status = exitBadInput
	}
}
