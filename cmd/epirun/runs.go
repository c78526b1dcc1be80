package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"epirun/cmd/epirun/internal/study"
	"epirun/compiler"
	"epirun/runtime"
)

// writeRuns streams stochastic runs as one table, whose first column is the run.
func (a *app) writeRuns(ctx context.Context, m *compiler.Model, columns []string, asJSON bool) func(io.Writer) error {
	return func(w io.Writer) error {
		out, bar, pace := bufio.NewWriterSize(w, 1<<16), a.progress(max(1, a.options.Runs), 0, "runs"), newPacer()
		defer bar.Close()
		var days []string
		err := runtime.SimulateRuns(ctx, m, columns, a.options, func(run int, table *runtime.Table) (err error) {
			isFirst := bar.done == 0
			if bar.Add(); isFirst {
				days = dates(table)
			}
			if asJSON {
				return writeRunJSON(out, isFirst, run, a.options.Seed, table, days)
			}
			if isFirst {
				_, _ = out.WriteString(csvHeader(append([]string{"run"}, tableHeader(table)...))) // the next write reports a failure
			}
			if err = writeRows(out, strconv.Itoa(run)+",", table, days); err == nil && pace.isDue() {
				err = out.Flush()
			}
			return err
		})
		if err != nil {
			return err
		}
		if asJSON {
			_, _ = out.WriteString("\n]}\n") // Flush reports a failure
		}
		return out.Flush()
	}
}

func writeRunJSON(out *bufio.Writer, isFirst bool, run int, seed uint64, table *runtime.Table, days []string) error {
	before := ","
	if isFirst {
		head, err := json.Marshal(struct {
			Seed    uint64    `json:"seed"`
			Columns []string  `json:"columns"`
			Times   []float64 `json:"t"`
			Dates   []string  `json:"date"`
		}{seed, table.Columns, table.Times, days})
		if err != nil {
			return err
		}
		before = string(head[:len(head)-1]) + `,"runs":[`
	}
	rows, err := json.Marshal(table.Rows)
	if err == nil {
		_, err = fmt.Fprintf(out, "%s\n{\"run\":%d,\"rows\":%s}", before, run, rows)
	}
	return err
}

// summarize prints the statistics of each column side by side.
func (a *app) summarize(ctx context.Context, m *compiler.Model, columns []string) error {
	if a.options.Runs < 2 {
		return badOption("a summary needs several stochastic runs", "add --runs 1000, with --solver gillespie if the spec has no stochastic one")
	}
	summary, err := runtime.Summarize(ctx, m, columns, a.options)
	if err != nil {
		return err
	}
	names, parts := []string{"mean", "sd"}, append([]*runtime.Table{summary.Mean, summary.SD}, summary.Quantiles...)
	for _, level := range summary.Levels {
		names = append(names, fmt.Sprint("q", 100*level))
	}
	table := &runtime.Table{Times: summary.Mean.Times, Dates: summary.Mean.Dates, Rows: make([][]float64, len(summary.Mean.Rows))}
	for i, column := range summary.Mean.Columns {
		for j, part := range parts {
			table.Columns = append(table.Columns, column+"_"+names[j])
			for k, row := range part.Rows {
				table.Rows[k] = append(table.Rows[k], row[i])
			}
		}
	}
	if err := a.emitTable(table); err != nil {
		return err
	}
	if e, err := runtime.EarlyExtinction(ctx, m, a.options); err == nil && e.Simulated.Value > 0 { // not every model has an infection
		a.say(study.DyingOut(e))
	}
	return nil
}
