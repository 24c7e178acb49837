package analysis

import (
	"errors"
	"math"

	"github.com/slcp/slcp/index"
)

const (
	// A stack's bytes for each interval count the copy made as it grows.
	intervalBytes, repeatBytes = 2 * storedBytes, 40
	// stackShare is the part of the budget, as a divisor, that the shared stack may keep in memory.
	stackShare  = 8
	repeatBatch = 4096
	// noMirror is past every position, and does not overflow when one is added.
	noMirror = math.MaxInt64
)

// errTooDeep has a worker leave its block to the shared stack.
var errTooDeep = errors.New("the intervals nest too deep")

type repeatRules struct {
	RepeatOptions
	*stretches
	gap uint64 // the BWT letter that, like a marker, matches nothing
}

// interval is the rows from lo on that share length symbols, as far as they have been seen.
type interval struct {
	length, lo uint64
	twice      uint64 // rows whose record an earlier one has
	// The least start of an occurrence, and the least last position of one on the other strand.
	first, mirror uint64
}

func (v *interval) absorb(child *interval) {
	v.twice, v.first, v.mirror = v.twice+child.twice, min(v.first, child.first), min(v.mirror, child.mirror)
}

// intervals is the stack of open LCP intervals. It takes rows in rising order,
// and may skip some where none is open.
type intervals struct {
	*repeatRules
	stack   stack
	lastRow []uint64 // of each record, plus one

	leaf    interval // the row before
	letter  uint64   // its BWT letter
	changed uint64   // the last row whose letter does not match the one before

	found []Repeat
	emit  func([]Repeat) error // if nil, found keeps as many as the stack does
}

// add takes the entries [from, to) of a block of LCP, SA and BWT, in which short matches are 0.
func (t *intervals) add(b *index.Block, from, to int) error {
	if t.lastRow == nil {
		t.lastRow = make([]uint64, uint64(len(t.starts)-1)/t.strands)
	}
	lcp, positions, letters := b.Values[0], b.Values[1], b.Values[2]
	for i := from; i < to; i++ {
		row, length := b.Start+uint64(i), lcp[i]
		if length > 0 || len(t.stack.top) > 0 {
			if err := t.reach(row, length); err != nil {
				return err
			}
		}
		if length == 0 && i+1 < len(lcp) && lcp[i+1] == 0 {
			continue
		}
		if letters[i] != t.letter || letters[i] == t.gap || letters[i] == index.Marker {
			t.letter, t.changed = letters[i], row
		}
		position := positions[i]
		sequence := t.list[t.reaching(position)].sequence
		t.leaf = interval{lo: row, first: position, mirror: noMirror}
		if t.strands == 2 {
			t.leaf.mirror = 2*(t.starts[reverseStrand(sequence)]-1) - position
			sequence /= 2
		}
		if before := t.lastRow[sequence]; length > 0 && before > t.stack.firstRow {
			if err := t.stack.countTwice(before - 1); err != nil {
				return err
			}
		}
		t.lastRow[sequence] = row + 1
	}
	return nil
}

// reverseStrand returns the second sequence of the record that has this one, with both strands.
func reverseStrand(sequence uint64) uint64 { return sequence | 1 }

// reach closes the intervals that a row with this match is outside of, and opens its own.
func (t *intervals) reach(row, length uint64) error {
	child := t.leaf
	for len(t.stack.top) > 0 {
		v := &t.stack.top[len(t.stack.top)-1]
		if v.length < length {
			break
		}
		v.absorb(&child)
		if v.length == length {
			return nil
		}
		child = *v
		if err := t.stack.pop(); err != nil {
			return err
		}
		if t.changed > child.lo {
			if err := t.report(&child, row); err != nil {
				return err
			}
		}
	}
	if length == 0 {
		return nil
	}
	child.length = length
	return t.stack.push(child)
}

func (t *intervals) report(v *interval, hi uint64) error {
	r := Repeat{Length: v.length, Rows: index.Rows{From: v.lo, To: hi}, Records: hi - v.lo - v.twice, First: v.first}
	if r.Rows.Len() < t.MinCount || r.Records < t.MinRecords || v.first+v.length > v.mirror+1 {
		return nil
	}
	t.found = append(t.found, r)
	switch {
	case t.emit == nil && len(t.found) > t.stack.room:
		return errTooDeep
	case len(t.found) >= repeatBatch:
		return t.flush()
	}
	return nil
}

// end closes every interval before a row.
func (t *intervals) end(row uint64) error {
	if err := t.reach(row, 0); err != nil {
		return err
	}
	return t.flush()
}

func (t *intervals) flush() (err error) {
	if t.emit != nil {
		err, t.found = t.emit(t.found), t.found[:0]
	}
	return err
}
