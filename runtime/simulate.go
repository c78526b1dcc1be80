package runtime

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"epirun/compiler"
	"epirun/internal/diag"
	"epirun/internal/model"
)

// Table is a run at its output times.
type Table struct {
	Columns []string    // without the time
	Times   []float64   // from the start to the stop
	Dates   []time.Time // of those times, in UTC; nil unless the spec starts at a date
	Rows    [][]float64 // one for each time
}

const maxCells = 100_000_000

// Simulate runs the model. The table has the given columns, which are
// expressions such as "sum(I)" or "Rt", or every state if there are none.
func Simulate(ctx context.Context, m *compiler.Model, columns []string, options Options) (*Table, error) {
	t, err := options.trial(ctx, open(m))
	if err != nil {
		return nil, err
	}
	table := &Table{Columns: slices.Clone(columns)}
	var compiled []*model.Measure
	if len(columns) == 0 {
		table.Columns = m.States()
	} else if compiled, err = t.Model.Language.Measures(arguments("--column", columns)); err != nil {
		return nil, err
	}
	width := len(table.Columns)
	if table.Times, err = outputTimes(t.Model, t.Time, maxCells/(width+8)); err != nil {
		return nil, err
	}
	for k := 0; t.Model.Calendar != nil && k < len(table.Times); k++ {
		table.Dates = append(table.Dates, t.Model.Calendar.Date(table.Times[k]))
	}
	table.Rows = slices.AppendSeq(make([][]float64, 0, len(table.Times)), slices.Chunk(make([]float64, width*len(table.Times)), width))
	err = t.Sample(table.Times, compiled, table.Rows, options.Width)
	if options.warn(t.Model, t.Warnings); err != nil {
		return nil, public(err)
	}
	return table, nil
}

func outputTimes(m *model.Model, span model.Time, mostRows int) ([]float64, error) {
	length, step := span.Stop-span.Start, span.Step
	if step == 0 {
		if step = roundStep(length); m.Calendar != nil && length >= 1 {
			step = max(step, 1)
		}
	}
	intervals := max(1, math.Ceil(length/step-1e-9))
	if !(intervals < float64(mostRows)) {
		return nil, diag.List{{Place: m.File(), Code: diag.TooLarge, Message: fmt.Sprintf("a step of %g gives %.3g rows, and the most for this table is %d", step, intervals, mostRows), Remedy: "use a larger step, or fewer columns"}}
	}
	// Counting in units of the last decimal gives 0.3, not 0.30000000000000004.
	scale := 1.0
	for s := 1.0; s <= 1e9; s *= 10 {
		if math.Round(step*s)/s == step && math.Round(span.Start*s)/s == span.Start {
			scale, step, span.Start = s, math.Round(step*s), math.Round(span.Start*s)
			break
		}
	}
	times := make([]float64, int(intervals)+1)
	for k := range times {
		times[k] = (span.Start + float64(k)*step) / scale
	}
	times[len(times)-1] = span.Stop
	return times, nil
}

// roundStep is one time unit where that gives a fair number of rows, or else 1,
// 2 or 5 times a power of ten, for at least a hundred.
func roundStep(length float64) float64 {
	if 50 <= length && length <= 1000 {
		return 1
	}
	power := math.Pow10(int(math.Floor(math.Log10(length/100) + 1e-9)))
	for _, digit := range []float64{5, 2} {
		if digit*power <= length/100*(1+1e-9) {
			return digit * power
		}
	}
	return power
}
