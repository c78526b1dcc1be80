package runtime_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"epirun/compiler"
	"epirun/runtime"
	"epirun/spec"
)

func compileText(t testing.TB, text string) *compiler.Model {
	t.Helper()
	s, err := spec.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	m, err := compiler.Compile(s)
	if err != nil {
		t.Fatalf("%v\nin\n%s", err, text)
	}
	return m
}

func readFile(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func shipped(t testing.TB, name string) *compiler.Model {
	t.Helper()
	return compileText(t, readFile(t, "../specs/"+name+".yaml"))
}

func glob(t *testing.T, patterns ...string) (paths []string) {
	t.Helper()
	for _, pattern := range patterns {
		found, _ := filepath.Glob(pattern)
		if len(found) == 0 {
			t.Fatalf("nothing matches %s", pattern)
		}
		paths = append(paths, found...)
	}
	return paths
}

func eval(t testing.TB, m *compiler.Model, options runtime.Options, measures ...string) []float64 {
	t.Helper()
	values, err := runtime.Eval(t.Context(), m, measures, options)
	if err != nil {
		t.Fatalf("%v: %v", measures, err)
	}
	return values
}

func analyze(t testing.TB, m *compiler.Model, options runtime.Options) *runtime.Analysis {
	t.Helper()
	a, err := runtime.Analyze(t.Context(), m, options)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// expectNear allows an absolute 1e-12 only against an exact zero.
func expectNear(t testing.TB, what string, got, want, relative float64) {
	t.Helper()
	allowed := relative * math.Abs(want)
	if want == 0 {
		allowed = 1e-12
	}
	if !(math.Abs(got-want) <= allowed) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// everyMethod is each back end with each Jacobian.
var everyMethod = []runtime.Options{
	{Backend: "native", Jacobian: "exact"},
	{Backend: "native", Jacobian: "fd"},
	{Backend: "portable", Jacobian: "exact"},
	{Backend: "portable", Jacobian: "fd"},
}
