package main

import (
	"strconv"

	"github.com/slcp/slcp/index"
)

// bed spells places. It remembers the last record's name, and belongs to one goroutine.
type bed struct {
	*query
	record uint64
	name   []byte
	err    error // the first, from reading a name
}

// interval appends the first three columns.
func (b *bed) interval(dst []byte, p index.Place) []byte {
	if b.name == nil || b.record != p.Record {
		record, err := b.Record(p.Record)
		if b.record, b.name = p.Record, b.field(b.name[:0], record.Name); b.err == nil {
			b.err = err
		}
	}
	return column(column(append(dst, b.name...), p.From), p.To)
}

// line appends a line of BED6, whose name is ready to print.
func (b *bed) line(dst []byte, p index.Place, name []byte) []byte {
	dst = append(append(b.interval(dst, p), '\t'), name...)
	return append(dst, '\t', '0', '\t', strand(p), '\n')
}

func strand(p index.Place) byte {
	if p.Reverse {
		return '-'
	}
	return '+'
}

func column(dst []byte, value uint64) []byte { return strconv.AppendUint(append(dst, '\t'), value, 10) }
