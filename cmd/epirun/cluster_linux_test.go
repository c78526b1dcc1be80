package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"epirun/cmd/epirun/internal/explain"
)

// With an event, each run goes alone, so a few thousand take long enough to be interrupted.
const slowModel = "compartments: {x: 1, y: 0}\nparameters: {k: 1}\nequations: {x: k*y, y: -k*x}\nevents: [{at: 1, set: {y: 1}}]\n"

var slowSweep = []string{"sweep", "model.yaml", "--vary", "k=1:2:3000", "--measure", "x", "--measure", `if(k > 1, y, 0)`, "--jobs", "1"}

// sweepTo runs the slow sweep, and returns its messages.
func sweepTo(t *testing.T, output string, more ...string) string {
	t.Helper()
	command, stderr := start(t, io.Discard, slices.Concat(slowSweep, more, []string{"-o", output})...)
	if got := finish(command); got != 0 {
		t.Fatalf("the exit status is %d: %s", got, stderr)
	}
	return stderr.String()
}

func TestAKilledSweepGoesOn(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "model.yaml", slowModel)
	command, _ := start(t, io.Discard, append(slowSweep, "-o", "pieced.csv")...)
	await(t, ".pieced.csv.*", "\n1.0")
	if err := command.Process.Kill(); err != nil || finish(command) == 0 {
		t.Fatal("the sweep was not killed:", err)
	}
	news := sweepTo(t, "pieced.csv")
	sweepTo(t, "whole.csv")
	if left, _ := filepath.Glob(".pieced*"); !strings.Contains(news, "Going on after") || read(t, "pieced.csv") != read(t, "whole.csv") || left != nil {
		t.Errorf("it said %q, left %v, or gave other rows", news, left)
	}
}

func slurmCommand(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", name, err, out)
	}
	return string(out)
}

func TestSlurm(t *testing.T) {
	if os.Getenv("EPIRUN_TEST_CLUSTER") == "" {
		t.Skip("it needs the cluster of .ci/with-slurm")
	}
	folder := filepath.Join(t.TempDir(), "it's 100% $odd")
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	save(t, "model.yaml", slowModel)
	onSlurm := []string{"--on", "slurm", "--shards", "3"}
	command, stderr := start(t, io.Discard, slices.Concat(slowSweep, onSlurm, []string{"--sbatch", "--hold", "-o", "cluster.csv"})...)
	await(t, "epirun-parts-*/job", "1")
	slurmCommand(t, "scancel", "1_2")
	slurmCommand(t, "scontrol", "release", "1_1,1_3")
	if status := finish(command); status != exitNumerics || !strings.Contains(stderr.String(), "without 1 of its 3 parts: 2") {
		t.Fatalf("exit status %d: %s", status, stderr)
	}
	news := sweepTo(t, "cluster.csv", onSlurm...)
	sweepTo(t, "local.csv")
	if left, _ := filepath.Glob("epirun-parts-*"); !strings.Contains(news, "2 of 3 parts done") || read(t, "cluster.csv") != read(t, "local.csv") || left != nil {
		t.Errorf("it said %q, left %v, or gave other rows", news, left)
	}
	if tasks := slurmCommand(t, "squeue", "--noheader", "--states=all", "--array", "--format=%K"); strings.Count(tasks, "1")+strings.Count(tasks, "3") != 2 {
		t.Errorf("the tasks were %q, but 1 and 3 should have run once", tasks)
	}
	for _, e := range explain.All() {
		if strings.Contains(e.Diff, "--on slurm") && !strings.Contains(runExample(t, e.Diff, '-'), e.Code) {
			t.Errorf("the example of %s does not give it", e.Code)
		}
	}
}
