package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"

	"epirun/cmd/epirun/internal/revise"
	"epirun/compiler"
	"epirun/internal/diag"
	"epirun/internal/graph"
	"epirun/internal/model"
	"epirun/internal/table"
	"epirun/runtime"
	"epirun/spec"
)

// writeFitted writes the spec at source with the estimates and the values of --set in it.
func (a *app) writeFitted(path, source string, compiled *compiler.Model, f *runtime.Fitted) error {
	m := open(compiled)
	data, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	set, err := m.Language.Overrides(mapped(a.options.Set, func(text string) diag.Text { return diag.Argument("--set", text) }))
	if err != nil {
		return err
	}
	g := graph.New()
	for k, u := range m.Fit.Unknowns {
		u.Graph, u.Node = g, g.Const(f.Estimates[k].Value)
		set = append(set, u.Override)
	}
	want, revision := a.valuesOf(m, set), revise.New(m, table.Decode(data))
	for _, o := range set {
		if err := revision.Set(o.Kind, o.Index, want.Value(o.Kind, o.Index)); err != nil {
			return err
		}
	}
	revision.MovePaths(func(file string, isData bool) string {
		if isData && a.fitting.Data != "" {
			return relativeTo(path, a.fitting.Data)
		} else if filepath.IsAbs(file) || filepath.Dir(path) == filepath.Dir(source) {
			return file
		}
		return relativeTo(path, filepath.Join(filepath.Dir(source), file))
	})
	text, err := revision.Text()
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return unwritable(path, err)
	}
	if !a.hasValues(path, text, want) {
		return revise.CannotWrite(m.Fit.At, "a scenario or a YAML anchor would give it other values")
	}
	return a.writeFile(path, writeText(text))
}

func (a *app) valuesOf(m *model.Model, set []model.Override) model.Values {
	number, _ := m.FindScenario(a.options.Scenario) // the base, if none is named
	values, _ := m.Resolve(m.Scenarios[number].Time.Start, slices.Concat(m.Scenarios[number].Set, set))
	return values
}

func (a *app) hasValues(path, text string, want model.Values) bool {
	s, err := spec.Parse(path, []byte(text))
	if err != nil {
		return false
	}
	m, err := compiler.Compile(s)
	if err != nil {
		return false
	}
	got := a.valuesOf(open(m), nil)
	return slices.EqualFunc(slices.Concat(got.Params, got.Initial), slices.Concat(want.Params, want.Initial), func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*math.Abs(b) })
}

// relativeTo returns the path by which a spec finds a file.
func relativeTo(spec, file string) string {
	from, _ := filepath.Abs(filepath.Dir(spec))
	to, _ := filepath.Abs(file)
	if path, err := filepath.Rel(from, to); err == nil {
		return filepath.ToSlash(path)
	}
	return to
}
