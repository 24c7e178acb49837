// Package table prints rows of results as Markdown or TSV.
package table

import (
	"encoding/csv"
	"strings"
)

// A Table is a titled list of rows, each as long as the header.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

// Markdown returns the table under its title, or nothing if it has no rows.
func (t *Table) Markdown() string {
	if len(t.Rows) == 0 {
		return ""
	}
	return "## " + t.Title + "\n\n" + markdownRows(t.Header) +
		strings.Repeat("|---", len(t.Header)) + "|\n" + markdownRows(t.Rows...) + "\n"
}

func markdownRows(rows ...[]string) string {
	var b strings.Builder
	for _, row := range rows {
		for _, cell := range row {
			b.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		b.WriteString("|\n")
	}
	return b.String()
}

// TSV returns the header and the rows, separated by tabs.
func (t *Table) TSV() string {
	var b strings.Builder
	w := csv.NewWriter(&b)
	w.Comma = '\t'
	_ = w.WriteAll(append([][]string{t.Header}, t.Rows...)) // a Builder takes every write
	return b.String()
}
