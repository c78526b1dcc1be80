package main

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"epirun/cmd/epirun/internal/lists"
	"epirun/internal/calendar"
	"epirun/internal/graph"
	"epirun/runtime"
)

func (a *app) simulateCommand() *cobra.Command {
	var columns []string
	var summary bool
	command := &cobra.Command{
		Use:   "simulate SPEC",
		Short: "Run the model, and print every state against time as CSV",
		Example: "  epirun simulate specs/sir.yaml -o run.csv\n  epirun simulate specs/siqs.yaml --column 'sum(I)' --column Rt --step 5\n" +
			"  epirun simulate specs/sir.yaml --solver gillespie --runs 1000 --summary",
		Args: oneSpec,
		RunE: func(command *cobra.Command, args []string) error {
			m, err := a.loadToRun(args[0])
			switch {
			case err != nil:
				return err
			case summary:
				return a.summarize(command.Context(), m, columns)
			case a.options.IsStochastic(m):
				return a.emit(a.writeRuns(command.Context(), m, columns, a.json))
			}
			table, err := runtime.Simulate(command.Context(), m, columns, a.options)
			if err != nil {
				return err
			}
			return a.emitTable(table)
		},
	}
	command.Flags().StringArrayVar(&columns, "column", nil, "print this `EXPR` in place of the states; repeatable")
	command.Flags().BoolVar(&summary, "summary", false, "in place of stochastic runs, print their mean, standard deviation and quantiles")
	a.addShared(command)
	return command
}

type tableJSON[Number float64 | nullable] struct {
	Columns []string   `json:"columns"`
	Times   []float64  `json:"t"`
	Dates   []string   `json:"date"`
	Rows    [][]Number `json:"rows"`
}

func (a *app) emitTable(table *runtime.Table) error {
	switch {
	case !a.json:
		return a.emit(writeCSV(table))
	case slices.ContainsFunc(table.Rows, func(row []float64) bool { return !graph.IsFinite(floats.Sum(row)) }):
		return a.emit(writeJSON(tableJSON[nullable]{table.Columns, table.Times, dates(table), lists.Map(table.Rows, nullables)}))
	}
	return a.emit(writeJSON(tableJSON[float64]{table.Columns, table.Times, dates(table), table.Rows})) // which is much faster
}

// dates has the time of day only if some row needs it.
func dates(table *runtime.Table) (texts []string) {
	layout := calendar.Layout(table.Dates...)
	for _, date := range table.Dates {
		texts = append(texts, date.Format(layout))
	}
	return texts
}

// csvHeader returns one line.
func csvHeader(names []string) string {
	var line strings.Builder
	_ = csv.NewWriter(&line).WriteAll([][]string{lists.Map(names, func(name string) string { // a builder cannot fail
		// A spreadsheet would run -I as a formula. (-I) means the same to us.
		if name = strings.Join(strings.Fields(name), " "); strings.IndexAny(name, "=+-@") == 0 {
			return "(" + name + ")"
		}
		return name
	})})
	return line.String()
}

func tableHeader(table *runtime.Table) []string {
	if table.Dates != nil {
		return append([]string{"t", "date"}, table.Columns...)
	}
	return append([]string{"t"}, table.Columns...)
}

func writeCSV(table *runtime.Table) func(io.Writer) error {
	return func(w io.Writer) error {
		out := bufio.NewWriterSize(w, 1<<16)
		_, _ = out.WriteString(csvHeader(tableHeader(table))) // Flush reports a failure
		return cmp.Or(writeRows(out, "", table, dates(table)), out.Flush())
	}
}

// writeRows starts each line with a prefix.
func writeRows(out *bufio.Writer, prefix string, table *runtime.Table, dates []string) error {
	for k, row := range table.Rows {
		line := appendExact(append(out.AvailableBuffer(), prefix...), table.Times[k])
		if dates != nil {
			line = append(append(line, ','), dates[k]...)
		}
		if _, err := out.Write(appendRow(append(line, ','), row)); err != nil {
			return err
		}
	}
	return nil
}

// appendExact writes the fewest digits that read back as v.
func appendExact(text []byte, v float64) []byte {
	if whole := int32(v); float64(whole) == v {
		return strconv.AppendInt(text, int64(whole), 10)
	}
	if size := math.Abs(v); 1e-4 <= size && size < 1e15 {
		return strconv.AppendFloat(text, v+0, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, v, 'e', -1, 64)
}
