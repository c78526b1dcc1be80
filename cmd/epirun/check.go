package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"epirun/cmd/epirun/internal/screen"
	"epirun/cmd/epirun/internal/term"
	"epirun/internal/diag"
	"epirun/runtime"
	"epirun/spec"
)

func (a *app) checkCommand() *cobra.Command {
	var format string
	var strict, verbose bool
	command := &cobra.Command{
		Use:     "check PATH...",
		Short:   "Validate specs, or folders of them, and test their claims",
		Example: "  epirun check specs\n  epirun check --verbose specs/siqs.yaml",
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case len(args) == 0:
				return badOption("no spec was given", "write `epirun check model.yaml`, or name a folder")
			case format != "text":
				return badOption("this version of epirun has no format "+format, "use --format text")
			}
			paths := a.findSpecs(args)
			return a.emitPage(func(page *term.Page) {
				failed := 0
				for _, path := range paths {
					checked := a.checkSpec(command.Context(), path, strict)
					if screen.CheckedSpec(page, checked, verbose); checked.Failed {
						failed++
					}
					_ = page.Flush() // keeps order with the diagnostics; the last Flush reports a failure
				}
				screen.CheckTotals(page, len(paths), failed)
			}, paths...)
		},
	}
	command.Flags().BoolVar(&strict, "strict", false, "fail on warnings too")
	command.Flags().BoolVarP(&verbose, "verbose", "v", false, "list the claims that hold too")
	command.Flags().StringVar(&format, "format", "text", "`FORMAT` of the output: text")
	a.addSetting(command)
	a.addMethod(command)
	a.addOutput(command)
	return command
}

// findSpecs replaces each folder by the YAML files under it, hidden ones apart.
func (a *app) findSpecs(args []string) (paths []string) {
	for _, arg := range args {
		if info, err := os.Stat(arg); err != nil || !info.IsDir() {
			paths = append(paths, arg)
			continue
		}
		before := len(paths)
		err := fs.WalkDir(os.DirFS(arg), ".", func(name string, entry fs.DirEntry, err error) error {
			switch hidden := name != "." && strings.HasPrefix(filepath.Base(name), "."); {
			case err != nil:
				return err
			case hidden && entry.IsDir():
				return fs.SkipDir
			case !hidden && !entry.IsDir() && slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(name))):
				paths = append(paths, filepath.Join(arg, name))
			}
			return nil
		})
		if err == nil && len(paths) == before {
			err = errors.New("there is no .yaml or .yml file in it")
		}
		if err != nil {
			a.fail(diag.List{{Place: diag.Place{File: arg}, Code: diag.Unreadable, Message: "cannot check this folder: " + err.Error(), Remedy: "check the path and the folder's permissions"}})
		}
	}
	return paths
}

// checkSpec also runs the model, so that a spec without claims is tested too.
func (a *app) checkSpec(ctx context.Context, path string, strict bool) screen.Checked {
	checked, shown := screen.Checked{Path: path}, len(a.shown)
	fail := func(err error) bool {
		if err != nil {
			a.fail(err)
			checked.Failed, checked.Broken = true, true
		}
		return err != nil
	}
	m, err := a.load(path)
	if fail(err) {
		return checked
	}
	options := a.options
	if checked.Results, err = runtime.Check(ctx, m, options); fail(err) {
		return checked
	}
	scenarios := m.Scenarios()
	if options.Scenario != "" {
		scenarios = []string{options.Scenario}
	}
	for _, options.Scenario = range scenarios {
		_, err := runtime.Eval(ctx, m, []string{"final(" + m.States()[0] + ")"}, options)
		fail(inScenario(err, options.Scenario))
	}
	checked.Failed = a.reportChecks(checked.Results) || checked.Failed
	for _, d := range a.shown[shown:] {
		if d.Severity() == "warning" {
			checked.Warnings++
		}
	}
	if strict && checked.Warnings > 0 {
		checked.Failed, a.status = true, max(a.status, exitCheckFailed)
	}
	return checked
}

// reportChecks shows the checks that failed, and reports whether there were any.
func (a *app) reportChecks(results []runtime.CheckResult) (failed bool) {
	for _, r := range results {
		if !r.Passed {
			a.fail(spec.Diagnostics{*r.Failure})
			failed = true
		}
	}
	return failed
}

// inScenario adds to an error's messages which scenario they are about.
func inScenario(err error, scenario string) error {
	list, ok := errors.AsType[spec.Diagnostics](err)
	if !ok || scenario == "base" {
		return err
	}
	list = slices.Clone(list)
	for i := range list {
		if list[i].Code.Numerical() {
			list[i].Message += ", in the scenario " + scenario
		}
	}
	return list
}
