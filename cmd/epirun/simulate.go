package main

import (
	"bufio"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"epirun/internal/calendar"
	"epirun/runtime"
)

func (a *app) simulateCommand() *cobra.Command {
	var columns []string
	command := &cobra.Command{
		Use:     "simulate SPEC",
		Short:   "Run the model, and print every state against time as CSV",
		Example: "  epirun simulate specs/sir.yaml -o run.csv\n  epirun simulate specs/siqs.yaml --column 'sum(I)' --column Rt --step 5",
		Args:    oneSpec,
		RunE: func(command *cobra.Command, args []string) error {
			m, err := a.load(args[0])
			if err != nil {
				return err
			}
			table, err := runtime.Simulate(command.Context(), m, columns, a.options)
			if err != nil {
				return err
			}
			if a.json {
				return a.emit(writeJSON(tableJSON{table.Columns, table.Times, dates(table), table.Rows}))
			}
			return a.emit(writeCSV(table))
		},
	}
	command.Flags().StringArrayVar(&columns, "column", nil, "print this `EXPR` in place of the states; repeatable")
	a.addShared(command)
	return command
}

type tableJSON struct {
	Columns []string    `json:"columns"`
	Times   []float64   `json:"t"`
	Dates   []string    `json:"date"`
	Rows    [][]float64 `json:"rows"`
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
	_ = csv.NewWriter(&line).WriteAll([][]string{mapped(names, func(name string) string { // a builder cannot fail
		// A spreadsheet would run -I as a formula. (-I) means the same to us.
		if name = strings.Join(strings.Fields(name), " "); strings.IndexAny(name, "=+-@") == 0 {
			return "(" + name + ")"
		}
		return name
	})})
	return line.String()
}

func writeCSV(table *runtime.Table) func(io.Writer) error {
	return func(w io.Writer) error {
		header, dates := []string{"t"}, dates(table)
		if dates != nil {
			header = append(header, "date")
		}
		out := bufio.NewWriterSize(w, 1<<16)
		_, _ = out.WriteString(csvHeader(append(header, table.Columns...))) // Flush reports a failure
		var line []byte
		for k, row := range table.Rows {
			if line = appendExact(line[:0], table.Times[k]); dates != nil {
				line = append(append(line, ','), dates[k]...)
			}
			for _, v := range row {
				line = appendExact(append(line, ','), v)
			}
			line = append(line, '\n')
			if _, err := out.Write(line); err != nil {
				return err
			}
		}
		return out.Flush()
	}
}

// appendExact writes the fewest digits that read back as v.
func appendExact(text []byte, v float64) []byte {
	if size := math.Abs(v); size == 0 || 1e-4 <= size && size < 1e15 {
		return strconv.AppendFloat(text, v+0, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, v, 'e', -1, 64)
}
