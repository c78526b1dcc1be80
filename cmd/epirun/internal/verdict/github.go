package verdict

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"epirun/cmd/epirun/internal/term"
)

// The runner reads a workflow command up to the end of its line, and splits its
// properties at commas. It also obeys an older form, ##[command], anywhere in a line.
var (
	escapeData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", "##[", "## [")
	escapeProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", "##[", "## [", ":", "%3A", ",", "%2C")
)

// GitHub writes an annotation for each diagnostic, and then the totals.
func GitHub(w io.Writer, specs []Spec) error {
	var text strings.Builder
	for _, s := range specs {
		for _, d := range s.Diagnostics {
			d = s.inFile(d)
			place := "file=" + escapeProperty.Replace(filepath.ToSlash(d.File))
			if d.Line > 0 {
				place += fmt.Sprintf(",line=%d,endLine=%[1]d,col=%d,endColumn=%d", d.Line, d.Column, d.Column+max(d.Length, 1)-1)
			}
			text.WriteString(term.Clean(fmt.Sprintf("::%s %s,title=epirun %s::%s", d.Severity(), place, d.Code, escapeData.Replace(withRemedy(d)))) + "\n")
		}
	}
	_, err := fmt.Fprintf(w, "%s%d of %d specs pass.\n", &text, len(specs)-Failures(specs), len(specs))
	return err
}
