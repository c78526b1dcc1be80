package table

import (
	"cmp"
	"strconv"
	"strings"

	"epirun/internal/calendar"
	"epirun/internal/diag"
)

// Times returns a column as model time, one value for each row. It may hold
// numbers, or if there is a calendar, dates.
func (t *Table) Times(column int, c *calendar.Calendar) ([]float64, *diag.Diagnostic) {
	times := make([]float64, t.Len())
	if _, isDate := t.spelling(0, column, c != nil); !isDate {
		for row := range times {
			var fault *diag.Diagnostic
			if times[row], fault = t.Number(row, column); fault != nil {
				if strings.HasSuffix(fault.Message, notANumber) {
					fault = t.notADate(row, column)
				}
				return nil, fault
			}
		}
		return times, nil
	}
	if c == nil {
		return nil, t.Fault(0, column, "this is a date, but the spec counts time in plain numbers", "give it a start date, as in `time: {start: 2020-03-01}`")
	}
	spellings, order := make([]calendar.Spelling, t.Len()), t.options.Order
	for row := range spellings {
		var ok bool
		if spellings[row], ok = t.spelling(row, column, true); !ok {
			return nil, t.notADate(row, column)
		}
		order = cmp.Or(order, spellings[row].Shows())
	}
	for row, s := range spellings {
		if order == calendar.Unknown && s.NeedsOrder() {
			return nil, t.Fault(row, column, t.Cell(row, column)+" could have the day or the month first, and no other row settles it", "add `dates: day-first` or `dates: month-first` beside `file`")
		}
		date, exists := s.Date(order)
		if !exists {
			return nil, t.Fault(row, column, "there is no date "+t.Cell(row, column)+", with day and month in the order of the other rows", "correct it, or write all dates like 2020-03-31")
		}
		times[row] = c.Time(date)
	}
	return times, nil
}

func (t *Table) notADate(row, column int) *diag.Diagnostic {
	return t.Fault(row, column, strconv.Quote(t.Cell(row, column))+" is neither a date nor a time", "write dates like 2020-03-31")
}

// spelling also takes 20200331 for a date, if the spec has a calendar.
func (t *Table) spelling(row, column int, hasCalendar bool) (calendar.Spelling, bool) {
	cell := t.Cell(row, column)
	if number, err := strconv.Atoi(cell); err == nil && len(cell) == 8 && hasCalendar && number < 22000000 {
		cell = cell[:4] + "-" + cell[4:6] + "-" + cell[6:]
	}
	return calendar.Read(cell)
}
