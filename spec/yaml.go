package spec

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"epirun/internal/diag"
)

const (
	maxDepth = 64
	maxNodes = 4_000_000 // with aliases written out
)

// document parses the file's one YAML document. It returns nil after a fault.
func (r *reader) document(content string) *yaml.Node {
	documents, err := parseYAML(content)
	switch {
	case err != nil:
		r.syntaxError(err)
	case len(documents) == 0:
		r.faults.Add(r.source.Text("", 1, 1), diag.MissingKey, "the file is empty", "a spec needs compartments, and flows or equations")
	case len(documents) > 1:
		r.faults.Add(r.at(documents[1]), diag.BadYAML, "a second YAML document starts here", "keep one model in a file, and remove the --- line above")
	case documents[0].Kind != yaml.MappingNode:
		r.faults.Add(r.at(documents[0]), diag.WrongShape, "this file is not a spec", "a spec is a set of sections, such as `compartments:` and `flows:`")
	default:
		budget := maxNodes
		if r.resolveAliases(documents[0], 0, &budget) {
			return documents[0]
		}
	}
	return nil
}

// parseYAML returns the roots of the documents that are not empty.
func parseYAML(content string) ([]*yaml.Node, error) {
	var roots []*yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(content))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, err
		}
		if len(document.Content) == 1 && !isEmpty(document.Content[0]) {
			roots = append(roots, document.Content[0])
		}
	}
}

// resolveAliases replaces each alias by its target. The limits stop cycles and
// aliases that multiply.
func (r *reader) resolveAliases(n *yaml.Node, depth int, budget *int) bool {
	if *budget--; *budget < 0 || depth > maxDepth {
		r.faults.Add(r.at(n), diag.TooLarge, "the YAML is nested too deeply, or its aliases repeat without end", "write the values out, without an alias that contains itself")
		return false
	}
	for i, child := range n.Content {
		if child.Kind == yaml.AliasNode {
			n.Content[i] = child.Alias
		}
		if !r.resolveAliases(n.Content[i], depth+1, budget) {
			return false
		}
	}
	return true
}

var yamlErrorPrefix = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// syntaxError puts the YAML library's complaint in plain words, on the right line.
func (r *reader) syntaxError(err error) {
	problem := yamlErrorPrefix.ReplaceAllString(err.Error(), "")
	number := r.failingLine(err, problem)
	line := r.source.Lines[number-1]
	code, _, _ := strings.Cut(line, " #")
	report := func(offset int, kind diag.Code, message, remedy string) {
		r.faults.Add(r.source.Text("", number, utf8.RuneCountInString(line[:offset])+1), kind, message, remedy)
	}
	indent := len(code) - len(strings.TrimLeft(code, " \t"))
	subscript := regexp.MustCompile(`[{\[](?:[^"']*[\s,])?([\pL_][\pL\pN_]*\[)`).FindStringSubmatchIndex(code)
	tightColon := regexp.MustCompile(`^[^:]*(:)\S`).FindStringSubmatchIndex(code)
	control := strings.IndexFunc(line, func(c rune) bool { return unicode.IsControl(c) && c != '\t' })
	switch {
	case control >= 0:
		report(control, diag.BadYAML, "the file holds a character that is not text", "save the spec as plain text")
	case strings.Contains(code[:indent], "\t"):
		report(strings.Index(code, "\t"), diag.BadYAML, "this line is indented with a tab", "YAML allows only spaces here: replace the tab with spaces")
	case subscript != nil && strings.Contains(problem, "expected ','"):
		report(subscript[2], diag.NeedsQuotes, "inside {…} and […], YAML takes a square bracket for the start of a list", `put quotes around the text, as in {"I[1]": 5}, or write one entry a line`)
	case strings.HasPrefix(code[indent:], "```"):
		report(indent, diag.BadYAML, "this is the fence of a Markdown code block, not YAML", "delete the lines of backticks")
	case strings.Contains(problem, "expected ','"):
		report(indent, diag.BadYAML, "a { or [ on this line is not closed, or a comma is missing inside it", "close it, and put a comma between entries")
	case tightColon != nil:
		report(tightColon[2], diag.BadYAML, "a space is missing after this colon", "write `name: value`")
	case strings.Contains(problem, "mapping values") && strings.Count(code+" ", ": ") > 1:
		report(strings.LastIndex(code+" ", ": "), diag.NeedsQuotes, "YAML takes this second colon for the start of another entry", "put quotes around the whole value, or start a new line")
	case strings.Contains(problem, "expected ':'"):
		report(indent, diag.BadYAML, "this line has no colon", "write `name: value`, or start a comment with #")
	case strings.Contains(problem, "mapping values"), strings.Contains(problem, "expected key"), strings.Contains(problem, "'-' indicator"):
		report(indent, diag.BadYAML, "this line does not fit with the ones above it", "indent entries of one section alike, and check that the line above has its colon and a space after it")
	default:
		report(indent, diag.BadYAML, "this is not valid YAML: "+problem, "put quotes around text that starts with a symbol, and close every quote")
	}
}

// failingLine finds the first line by which the file has this problem. The
// library often names the line where the enclosing block starts instead.
func (r *reader) failingLine(err error, problem string) int {
	lines := r.source.Lines
	low, high := 1, len(lines)
	if match := yamlErrorPrefix.FindStringSubmatch(err.Error()); match != nil {
		named, _ := strconv.Atoi(match[1]) // 0 if the library names no line
		low = max(1, min(named, high))
	}
	for low < high {
		middle := (low + high) / 2
		if _, e := parseYAML(strings.Join(lines[:middle], "\n") + "\n"); e != nil && strings.HasSuffix(e.Error(), problem) {
			high = middle
		} else {
			low = middle + 1
		}
	}
	return low
}
