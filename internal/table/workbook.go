package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"epirun/internal/diag"
	"epirun/internal/lazy"
)

// readWorkbook takes the stored values and not what Excel shows, which is rounded.
func (t *Table) readWorkbook(data []byte) (fault *diag.Diagnostic) {
	const largestUnzipped = 256 << 20
	damaged := func(cause string) *diag.Diagnostic {
		return t.fileFault("this cannot be read as an Excel workbook: "+cause, "save it again as .xlsx, or as .csv")
	}
	defer func() { // excelize panics on some damaged files
		if cause := recover(); cause != nil {
			fault = damaged(fmt.Sprint(cause))
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: largestUnzipped})
	if err != nil {
		return damaged(err.Error())
	}
	defer func() { _ = book.Close() }() // it was only read
	sheets := book.GetSheetList()
	if t.options.Sheet != "" {
		k := find(sheets, t.options.Sheet)
		if k < 0 {
			return t.fileFault("there is no sheet called "+t.options.Sheet, "write its name as the tab shows it")
		}
		sheets = sheets[k : k+1]
	}
	var filled []string
	for _, sheet := range sheets {
		rows, err := readRows(book, sheet)
		if errors.Is(err, errTooLarge) {
			return t.tooLarge()
		}
		if visible, _ := book.GetSheetVisible(sheet); err != nil || len(rows) == 0 || !visible && len(sheets) > 1 {
			continue // a chart, or an empty or hidden sheet
		}
		if filled = append(filled, sheet); len(filled) == 1 {
			t.addSheet(book, sheet, rows)
		}
	}
	if len(filled) > 1 {
		return t.fileFault("the workbook has "+diag.Count(len(filled), "sheet"), "add `sheet: "+filled[0]+"` beside `file`")
	}
	return nil
}

var errTooLarge = errors.New("too many cells")

// readRows counts the empty cells too: one value in the last column makes a row of 16,384.
func readRows(book *excelize.File, sheet string) (rows [][]string, err error) {
	iterator, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	filled := 0
	for cells := 0; iterator.Next(); {
		row, err := iterator.Columns()
		if cells += len(row); cells > maxCells/4 || len(rows) > excelize.TotalRows {
			err = errTooLarge
		}
		if err != nil {
			return nil, errors.Join(err, iterator.Close())
		}
		if rows = append(rows, row); len(row) > 0 {
			filled = len(rows)
		}
	}
	return rows[:filled], iterator.Close()
}

func (t *Table) addSheet(book *excelize.File, sheet string, rows [][]string) {
	properties, _ := book.GetWorkbookProps() // without them, the usual epoch holds
	from1904, isDate := properties.Date1904 != nil && *properties.Date1904, map[int]bool{}
	margin := excelize.MaxColumns
	for _, cells := range rows {
		if first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" }); first >= 0 {
			margin = min(margin, first)
		}
	}
	for i, cells := range rows {
		for j, cell := range cells {
			name, _ := excelize.CoordinatesToCellName(j+1, i+1) // the cell exists
			if cell == "" {
				cells[j] = unsavedFormula(book, sheet, name)
			}
			serial, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				continue
			}
			style, _ := book.GetCellStyle(sheet, name)
			if _, known := isDate[style]; !known {
				isDate[style] = showsDate(book, style)
			}
			if date, err := excelize.ExcelDateToTime(serial, from1904); isDate[style] && err == nil {
				cells[j] = date.Round(time.Second).Format(time.DateTime)
			}
		}
		t.add(i+1, cells[min(margin, len(cells)):])
	}
}

// unsavedFormula returns what a script wrote in a cell that has no value, lest it be taken for a gap.
func unsavedFormula(book *excelize.File, sheet, cell string) string {
	formula, _ := book.GetCellFormula(sheet, cell) // a cell that cannot be read has none
	if formula == "" || strings.Contains(formula, `""`) {
		return ""
	}
	return "=" + formula
}

var (
	literalInFormat = lazy.Regexp(`"[^"]*"|\[[^\]]*\]|\\.`)
	dateInFormat    = lazy.Regexp(`(?i)[dy]|mmm`)
)

// showsDate goes by the built-in formats of ECMA-376, part 1, section 18.8.30.
func showsDate(book *excelize.File, number int) bool {
	style, err := book.GetStyle(number)
	switch {
	case err != nil:
		return false
	case style.CustomNumFmt != nil:
		return dateInFormat().MatchString(literalInFormat().ReplaceAllString(*style.CustomNumFmt, ""))
	}
	id := style.NumFmt
	return 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 36 || 50 <= id && id <= 58
}
