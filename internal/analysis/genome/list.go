package genome

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/input/table"
)

// ReadList returns the genomes that a file names, one on each line, in its order. The file may be a
// table with a header and further columns. No genome may be named twice.
func ReadList(ctx context.Context, g Groups, path string) ([]uint64, error) {
	rows, err := readRows(ctx, path)
	if err != nil {
		return nil, err
	}
	found, err := findCells(ctx, g, rows)
	if err != nil {
		return nil, err
	}
	// A name may hold a comma, so the whole line is tried before its cells.
	named := func(row table.Row) []uint64 {
		for _, cell := range spellings(row) {
			if genomes := found[cell]; len(genomes) > 0 {
				return genomes
			}
		}
		return nil
	}
	rows = slices.DeleteFunc(rows, func(row table.Row) bool { return row.IsComment() && named(row) == nil })
	for i := 0; i < len(rows) && named(rows[i]) == nil; i++ {
		if slices.ContainsFunc(rows[i].Cells, func(cell string) bool { return IsHeading(cell) }) {
			rows, i = rows[i+1:], -1 // with any title above it
		}
	}
	var list []uint64
	lines := map[uint64]int{}
	for _, row := range rows {
		switch genomes := named(row); len(genomes) {
		case 0:
			near, _, err := Nearest(ctx, g, strings.TrimSpace(row.Text))
			if err != nil {
				return nil, err
			}
			return nil, fmt.Errorf("%s: line %d: no genome is named %.80q; slcp records lists them, and a title or a header needs a # before it; the nearest is %.80q",
				path, row.Line, strings.TrimSpace(row.Text), near)
		case 1:
			if first, ok := lines[genomes[0]]; ok {
				return nil, fmt.Errorf("%s: line %d: %.80q names the same genome as line %d; remove one of them", path, row.Line, strings.TrimSpace(row.Text), first)
			}
			list, lines[genomes[0]] = append(list, genomes[0]), row.Line
		default:
			return nil, fmt.Errorf("%s: line %d: several genomes are named %.80q; name them apart with a table for --genomes", path, row.Line, strings.TrimSpace(row.Text))
		}
	}
	return list, nil
}

// IsHeading takes only words that a header would have, so that a misspelt first name is not lost.
// Those for a genome always count.
func IsHeading(cell string, words ...string) bool {
	return headsOnly(cell, slices.Concat(genomeWords, words)...)
}

// spellings returns the whole line and each cell, folded.
func spellings(row table.Row) []string {
	all := []string{table.Fold(strings.TrimSpace(row.Text))}
	for _, cell := range row.Cells {
		if cell != "" {
			all = append(all, table.Fold(cell))
		}
	}
	return all
}

// findCells returns the first two genomes that each of the spellings of the rows names.
func findCells(ctx context.Context, g Groups, rows []table.Row) (map[string][]uint64, error) {
	found := map[string][]uint64{}
	for _, row := range rows {
		for _, cell := range spellings(row) {
			found[cell] = nil
		}
	}
	return found, findNames(ctx, g, found)
}

// longestList bounds the bytes of a list of genomes, which is held whole.
const longestList = 1 << 20

func readRows(ctx context.Context, path string) (rows []table.Row, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	size := 0
	err = table.Read(path, file, table.Options{}, func(row table.Row) error {
		if size += len(row.Text); size > longestList {
			return fmt.Errorf("the list is longer than %d MiB: check that this is the right file", longestList>>20)
		}
		row.Cells = slices.Clone(row.Cells)
		rows = append(rows, row)
		return ctx.Err()
	})
	return rows, err
}

// ListLen bounds the number of genomes that ReadList would return.
func ListLen(ctx context.Context, path string) (uint64, error) {
	rows, err := readRows(ctx, path)
	return uint64(len(rows)), err
}
