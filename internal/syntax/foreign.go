package syntax

import (
	"strconv"
	"strings"

	"epirun/internal/diag"
	"epirun/internal/lazy"
)

const noLaTeX = `write it without LaTeX: beta for \beta, * for \cdot, and (a)/(b) for \frac{a}{b}`

// foreign has signs from papers and other languages, with what to write instead.
var foreign = [][2]string{
	{"//", "write / to divide; a comment starts with #"},
	{"&", "write `and`"}, {"|", "write `or`, or abs(x) for an absolute value"}, {"!", "write `not`"},
	{"=", "write == to compare; a definition needs only its colon"},
	{"%", "write a percentage as a fraction (0.75 for 75%), and a remainder as mod(a, b)"},
	{"\\", noLaTeX}, {"$", noLaTeX}, {"\a", noLaTeX}, {"\b", noLaTeX}, {"\x1b", noLaTeX},
	{"{", "group with round brackets, and write LaTeX's beta_{1} as beta_1"}, {"}", "group with round brackets"},
	{"[", "group with round brackets; square ones pick a stratum after a name"}, {"]", "group with round brackets"},
	{"?", "write if(condition, a, b)"}, {"#", "put a space before the # of a comment"},
	{"√", "write sqrt(x)"}, {".", "to multiply, write *"}, {";", "remove it, and write one definition a line"},
	{"“", "remove the curly quotes"}, {"‘", "remove the curly quotes"}, {"∑", "write sum(a, X[a])"},
}

// foreignSign reports the first character of rest, which has the given size.
func foreignSign(rest diag.Text, size int) *diag.Diagnostic {
	s, remedy := rest.String(), "use numbers, names, + - * / ^, comparisons and round brackets"
	for _, pair := range foreign {
		if strings.HasPrefix(s, pair[0]) {
			size, remedy = len(pair[0]), pair[1]
		}
	}
	if remedy == noLaTeX {
		return fault(rest.Slice(0, size), "this looks like LaTeX", remedy)
	}
	return fault(rest.Slice(0, size), strconv.Quote(s[:size])+" cannot stand here in an expression", remedy)
}

var (
	percentage = lazy.Regexp(`^ ?%( *$| *[-+*/),])`)
	thousands  = lazy.Regexp(`^[1-9]\d{0,2}((\.\d{3}){2,}|( \d{3})+|(_\d{3})+)\b`)
)

// faultyNumber finds 75% and 1.000.000 at the start of rest, which begins with digits.
func faultyNumber(rest diag.Text, digits string) *diag.Diagnostic {
	s := rest.String()
	if len(s) == len(digits) {
		return nil
	}
	if after := s[len(digits):]; percentage().MatchString(after) {
		v, _ := strconv.ParseFloat(digits, 64) // the pattern of a number has matched
		return fault(rest.Slice(0, len(digits)+strings.Index(after, "%")+1), "a number cannot have a %", "write it as a fraction: "+strconv.FormatFloat(v/100, 'g', 12, 64))
	}
	if grouped := thousands().FindString(s); grouped != "" {
		return fault(rest.Slice(0, len(grouped)), "a number cannot have separators", "write "+strings.NewReplacer(".", "", " ", "", "_", "").Replace(grouped))
	}
	return nil
}
