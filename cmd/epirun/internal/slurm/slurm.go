// Package slurm runs the parts of a sweep as one job array, through sbatch and squeue.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"epirun/cmd/epirun/internal/part"
	"epirun/internal/diag"
	"epirun/internal/lazy"
)

// Array is a sweep on its way through a cluster. All that is known of it is in its folder.
type Array struct {
	Folder  string    // absolute, and seen by every node
	Head    part.Head // without a number
	Command []string  // that runs the whole sweep
	Options []string  // for sbatch
	// Progress is told how many parts are whole, and the job that the others wait for.
	Progress func(done int, job string)

	done map[int]bool
}

func failure(message, remedy string) error {
	return diag.List{{Code: diag.ClusterFailed, Message: message, Remedy: remedy}}
}

func (a *Array) path(number int) string { return filepath.Join(a.Folder, strconv.Itoa(number)+".csv") }

// missing reads each part only until it is found whole.
func (a *Array) missing() (numbers []int) {
	for h := a.Head; h.Number < h.Count; {
		if h.Number++; !a.done[h.Number] {
			found, err := part.Verify(a.path(h.Number))
			if a.done[h.Number] = err == nil && found == h; !a.done[h.Number] {
				numbers = append(numbers, h.Number)
			}
		}
	}
	return numbers
}

// Run returns the paths of all parts, in order. It first waits for any job that an earlier
// run left behind, and then submits the parts that are still missing.
func (a *Array) Run(ctx context.Context) (paths []string, err error) {
	a.done = map[int]bool{}
	record := filepath.Join(a.Folder, "job")
	if earlier, err := os.ReadFile(record); err == nil && jobNumber().Match(earlier) {
		if err := a.await(ctx, string(earlier)); err != nil {
			return nil, err
		}
	}
	if numbers := a.missing(); numbers != nil {
		job, err := a.submit(ctx, numbers)
		if err == nil {
			err = errors.Join(os.WriteFile(record, []byte(job), 0o666), a.await(ctx, job))
		}
		if err != nil {
			return nil, err
		}
	}
	if numbers := a.missing(); numbers != nil {
		return nil, failure(fmt.Sprintf("the job has ended without %d of its %d parts: %s", len(numbers), a.Head.Count, spans(numbers)),
			fmt.Sprintf("%s may say why; run this command again to do only what is missing", filepath.Join(a.Folder, strconv.Itoa(numbers[0])+".log")))
	}
	for number := range a.Head.Count {
		paths = append(paths, a.path(number+1))
	}
	return paths, nil
}

var jobNumber = lazy.Regexp(`^\d+(;[\w.-]+)?$`)

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// script has the sweep's own flags first, so that those of a task win.
func (a *Array) script(folder string) string {
	words := slices.Clone(a.Command)
	for k, word := range words {
		words[k] = quote(word)
	}
	own := []string{"--on local --plot '' --json=false --jobs \"${SLURM_CPUS_PER_TASK:-1}\"",
		fmt.Sprintf(`--shard "$SLURM_ARRAY_TASK_ID/%d" --output %s/"$SLURM_ARRAY_TASK_ID.csv"`, a.Head.Count, quote(a.Folder))}
	end := slices.Index(append(slices.Clone(a.Command), "--"), "--")
	return "#!/bin/sh\ncd " + quote(folder) + " || exit\nexec " + strings.Join(slices.Insert(words, end, own...), " ") + "\n"
}

// spans writes 1, 2, 3, 7 as 1-3,7.
func spans(numbers []int) (text string) {
	for k, n := range numbers {
		switch {
		case k == 0 || numbers[k-1] != n-1:
			text += "," + strconv.Itoa(n)
		case k == len(numbers)-1 || numbers[k+1] != n+1:
			text += "-" + strconv.Itoa(n)
		}
	}
	return text[1:]
}

func (a *Array) submit(ctx context.Context, numbers []int) (job string, err error) {
	folder, err := os.Getwd()
	if err != nil {
		return "", err
	}
	log := filepath.Join(strings.ReplaceAll(a.Folder, "%", "%%"), "%a.log")
	command := exec.CommandContext(ctx, "sbatch", slices.Concat([]string{"--job-name=epirun", "--output=" + log}, a.Options, []string{"--parsable", "--array=" + spans(numbers)})...)
	command.Stdin = strings.NewReader(a.script(folder))
	out, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", diag.List{{Code: diag.BadOption, Message: "there is no sbatch on this machine", Remedy: "run this on the cluster's login node, or leave out --on slurm"}}
	}
	if words := strings.Fields(string(out)); err == nil && len(words) > 0 && jobNumber().MatchString(words[len(words)-1]) {
		return words[len(words)-1], nil
	}
	return "", failure("sbatch took no job: "+complaint(out, err), "check the options after --sbatch, such as the partition and the account")
}

func complaint(out []byte, err error) string {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		out = exit.Stderr
	} else if err != nil {
		return err.Error()
	}
	return strings.Join(strings.Fields(string(out)), " ")
}

// await returns when a job has left the queue. It asks less and less often, to spare the controller.
func (a *Array) await(ctx context.Context, job string) error {
	const mostFailures = 10
	number, cluster, _ := strings.Cut(job, ";")
	args := []string{"--noheader", "--format=%F", "--jobs=" + number}
	if cluster != "" {
		args = append(args, "--clusters="+cluster)
	}
	for pause, failures := 200*time.Millisecond, 0; ; pause = min(pause*5/4, 20*time.Second) {
		out, err := exec.CommandContext(ctx, "squeue", args...).Output()
		missing := a.missing()
		a.Progress(a.Head.Count-len(missing), number)
		switch {
		case missing == nil, err == nil && !slices.Contains(strings.Fields(string(out)), number), strings.Contains(complaint(nil, err), "Invalid job id"):
			return nil
		case err == nil:
			failures = 0
		default:
			if failures++; failures == mostFailures {
				return failure("squeue does not answer: "+complaint(out, err), "the job goes on; run this command again to wait for it")
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}
