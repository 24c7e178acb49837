package arrays

import (
	"slices"

	"github.com/slcp/slcp/internal/csa/walk"
)

// Lookup replaces each row or position by the array's value there.
func (s *Source) Lookup(a Array, values []uint64) error {
	if err := s.has(a); err != nil {
		return err
	}
	return s.read(func(c *cursor) { s.lookup(c, a, values) })
}

func (s *Source) lookup(c *cursor, a Array, values []uint64) {
	switch a {
	case SA:
		c.sa(s.Index, values)
	case DA:
		c.sa(s.Index, values)
		for i, position := range values {
			values[i] = s.CSA.Text.Sequence(position)
		}
	case ISA:
		c.isa(s.Index, values)
	case LCP:
		s.lcp.LCP(&c.Cursor, values)
	case PLCP:
		s.plcp.PLCP(&c.Cursor, values)
	case Text:
		c.isa(s.Index, values)
		fallthrough
	default:
		for rows := range slices.Chunk(values, walk.Lanes) {
			s.step(c, a, rows)
		}
	}
}

// step answers for a batch of rows what a step forward (Psi, Text) or back (LF, BWT) finds.
func (s *Source) step(c *cursor, a Array, rows []uint64) {
	var symbols, before [walk.Lanes]uint16
	if a == Psi || a == Text {
		s.CSA.BWT.Psi(rows, rows, symbols[:], before[:])
	} else {
		s.CSA.LF(rows, symbols[:])
	}
	switch a {
	case Text, BWT:
		s.spell(rows, symbols[:])
	case LF:
		// The BWT does not tell which marker comes before the start of a sequence.
		for i, symbol := range symbols[:len(rows)] {
			if symbol == 0 {
				s.lookup(c, DA, rows[i:i+1])
				rows[i] = (rows[i] + s.CSA.Sequences - 1) % s.CSA.Sequences
			}
		}
	}
}

// Letters fills dst with the letters of one sequence from a text position on.
func (s *Source) Letters(dst []byte, position uint64) error {
	return s.read(func(c *cursor) {
		symbols := make([]uint16, min(len(dst), 1<<maxBlockShift))
		for part := range slices.Chunk(dst, 1<<maxBlockShift) {
			s.spanReader(c).readNear(&c.Cursor, &Span{Start: position, Len: uint64(len(part)), Symbols: symbols[:len(part)]})
			for i := range part {
				part[i] = byte(s.letters[symbols[i]%512])
			}
			position += uint64(len(part))
		}
	})
}
