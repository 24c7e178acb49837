package align

import (
	"slices"
	"strconv"
)

// The kinds of columns in an alignment, as a CIGAR writes them.
const (
	match    = '='
	mismatch = 'X'
	inserted = 'I' // only the query has a letter
	deleted  = 'D' // only the text has one
)

// edit is consecutive columns of one kind.
type edit struct {
	length int32
	kind   byte
}

// script is an alignment, as edits.
type script []edit

func (s *script) add(kind byte, length int) {
	if last := len(*s) - 1; last >= 0 && (*s)[last].kind == kind {
		(*s)[last].length += int32(length)
	} else if length > 0 {
		*s = append(*s, edit{int32(length), kind})
	}
}

// addBackward adds the edits of another, from its last to its first.
func (s *script) addBackward(other script) {
	for _, e := range slices.Backward(other) {
		s.add(e.kind, int(e.length))
	}
}

// compare adds the columns of two strings of one length, without gaps.
func (s *script) compare(query, text []byte) {
	for i := 0; i < len(query); i++ {
		from := i
		for i < len(query) && query[i] == text[i] {
			i++
		}
		s.add(match, i-from)
		if i < len(query) {
			s.add(mismatch, 1)
		}
	}
}

// Counts says how many columns of each kind an alignment has, and how many gaps they make.
type Counts struct{ Matches, Mismatches, Inserted, Deleted, Gaps int }

// Columns returns the length of the alignment.
func (c Counts) Columns() int { return c.Matches + c.Mismatches + c.Inserted + c.Deleted }

// Score returns its score, with no bonus for the ends.
func (c Counts) Score() int {
	return c.Matches*matchScore - c.Mismatches*mismatchCost - c.Gaps*gapOpen - (c.Inserted+c.Deleted)*gapExtend
}

func (s script) counts() (c Counts) {
	for _, e := range s {
		switch length := int(e.length); e.kind {
		case match:
			c.Matches += length
		case mismatch:
			c.Mismatches += length
		case inserted:
			c.Inserted, c.Gaps = c.Inserted+length, c.Gaps+1
		case deleted:
			c.Deleted, c.Gaps = c.Deleted+length, c.Gaps+1
		}
	}
	return c
}

// appendNovel appends the letters of an aligned text that the query does not give.
func (s script) appendNovel(dst, text []byte) []byte {
	for _, e := range s {
		if e.kind == mismatch || e.kind == deleted {
			dst = append(dst, text[:e.length]...)
		}
		if e.kind != inserted {
			text = text[e.length:]
		}
	}
	return dst
}

// appendText is the inverse of appendNovel.
func (s script) appendText(dst, query, novel []byte) []byte {
	for _, e := range s {
		switch e.kind {
		case match:
			dst = append(dst, query[:e.length]...)
		case mismatch, deleted:
			dst, novel = append(dst, novel[:e.length]...), novel[e.length:]
		}
		if e.kind != deleted {
			query = query[e.length:]
		}
	}
	return dst
}

func (s script) appendCIGAR(dst []byte, reverse bool) []byte {
	for i, e := range s {
		if reverse {
			e = s[len(s)-1-i]
		}
		dst = append(strconv.AppendInt(dst, int64(e.length), 10), e.kind)
	}
	return dst
}
