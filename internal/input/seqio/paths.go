package seqio

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
)

// ReadList returns the paths in a list, without blank lines and without the white space around each.
// Of the options it minds NameByFile and Memory, so that it gives the *CatalogError before the paths alone take too much.
func ReadList(label string, in io.Reader, o CatalogOptions) ([]string, error) {
	c := Catalog{options: o, here: workingFolder(), known: room{limit: o.Memory}}
	var list []string
	err := EachLine(label, in, func(line []byte) error {
		path := string(bytes.Trim(line, " \t"))
		if path == "" {
			return nil
		}
		c.known.files++
		if c.known.take(rootBytes + c.cost(&file{Input: Input{Path: path}})) {
			list = append(list, path)
		}
		return checkColumns(path)
	})
	switch {
	case err != nil:
		return nil, err
	case c.known.isFull():
		return nil, &CatalogError{Files: c.known.files, Need: c.known.used}
	}
	return list, nil
}

// checkColumns refuses a line that is a row of a table, and no path.
func checkColumns(line string) error {
	const separators = "\t,; "
	if !strings.ContainsAny(line, separators) || exists(line) {
		return nil
	}
	cells := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(separators, r) })
	isFile := func(cell string) bool { return isRegular(strings.Trim(cell, `"`)) }
	if len(cells) > 1 && (strings.Contains(line, "\t") || slices.ContainsFunc(cells, isFile)) {
		return fmt.Errorf("'%s' has several columns, but a list has one path on each line: keep the column of the sequence files, as cut does", DisplayName([]byte(line)))
	}
	return nil
}
