package table

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"epirun/internal/calendar"
	"epirun/internal/diag"
)

// Times returns a column as model time, one value for each row. It may hold
// numbers, or if there is a calendar, dates.
func (t *Table) Times(column int, c *calendar.Calendar) ([]float64, *diag.Diagnostic) {
	times := make([]float64, t.Len())
	if _, isDate := calendar.Read(t.Cell(0, column)); !isDate || c == nil && strings.Trim(t.Cell(0, column), "0123456789") == "" {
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
		if spellings[row], ok = calendar.Read(t.Cell(row, column)); !ok {
			return nil, t.notADate(row, column)
		}
		order = cmp.Or(order, spellings[row].Shows())
	}
	year := c.Date(0).Year()
	if t.options.Order == calendar.Unknown && farthest(spellings, calendar.YearFirst, c) < min(farthest(spellings, calendar.DayFirst, c), farthest(spellings, calendar.MonthFirst, c)) {
		return nil, t.Fault(0, column, t.Cell(0, column)+" could have the year first or last", "add `dates: year-first`, `dates: day-first` or `dates: month-first` beside `file`")
	}
	for row, s := range spellings {
		if order == calendar.Unknown && s.NeedsOrder() {
			return nil, t.Fault(row, column, t.Cell(row, column)+" could have the day or the month first, and no other row settles it", "add `dates: day-first` or `dates: month-first` beside `file`")
		}
		date, exists := s.Date(order, year)
		if !exists && s.Ambiguous {
			return nil, t.Fault(row, column, "there is no date "+t.Cell(row, column)+", with day and month in the order of the other rows", "correct it, or write all dates like 2020-03-31")
		} else if !exists {
			return nil, t.Fault(row, column, "there is no date "+t.Cell(row, column), "correct it")
		}
		times[row] = c.Time(date)
	}
	return times, nil
}

// farthest returns how far from the start dates such as 20/03/01 reach, if all can be read in an order.
func farthest(spellings []calendar.Spelling, order calendar.Order, c *calendar.Calendar) (distance float64) {
	for _, s := range spellings {
		date, exists := s.Date(order, c.Date(0).Year())
		if !exists || !s.MayStartWithYear() {
			return math.Inf(1)
		}
		distance = max(distance, math.Abs(c.Time(date)))
	}
	return distance
}

func (t *Table) notADate(row, column int) *diag.Diagnostic {
	return t.Fault(row, column, strconv.Quote(t.Cell(row, column))+" is neither a date nor a time", "write dates like 2020-03-31, and remove any row of totals or units")
}
