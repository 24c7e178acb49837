package synteny

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// change is a way in which a genome is not drawn as it is stored.
type change struct{ word, caption string }

var (
	reordered = change{"reordered", "its records are put in the order of a neighbour. A slanting ribbon that ends where a contig does need not be a move."}
	turned    = change{"turned", "a record is drawn from its other strand, to follow a neighbour."}
	rotated   = change{"rotated", "a record is taken for a circle, and opened where a neighbour starts. A tick marks its first letter."}
	changes   = []change{reordered, turned, rotated}
)

// mostCaptions counts those of the changes, the reference, the moves and the short names.
const mostCaptions = 6

// visible returns the records of a row that are long enough to see, as they are stored.
func (f *Figure) visible(row int) []uint64 {
	records := slices.Clone(f.plot.layout.Records(f.plot.rows[row].genome))
	return slices.DeleteFunc(records, func(record uint64) bool { return f.plot.layout.Length(record) < f.plot.binLen })
}

// changesOf returns the words for what was done to a row, to enough of its letters to see.
func (f *Figure) changesOf(row int) (words []string) {
	layout, letters := f.plot.layout, map[change]uint64{}
	for _, record := range layout.Records(f.plot.rows[row].genome) {
		at := f.placements[record]
		if shift := at.start - float64(layout.Offset(record, 0)); math.Abs(shift) >= float64(f.plot.binLen) {
			letters[reordered] += layout.Length(record)
		}
		if at.turned {
			letters[turned] += layout.Length(record)
		}
		if at.origin != 0 {
			letters[rotated] += layout.Length(record)
		}
	}
	for _, c := range changes {
		if letters[c] >= f.plot.binLen {
			words = append(words, c.word)
		}
	}
	return words
}

// labels is the text around the lines.
type labels struct {
	names, notes []string   // by row, for its left and its right
	moves        [][]string // by band, the lines for its right
	captions     []string   // which explain the rest
}

func (f *Figure) labels(format Format) (l labels, err error) {
	var above recordNames
	omitted := ""
	for row := range f.plot.rows {
		name, err := f.plot.name(row)
		if err != nil {
			return l, err
		}
		l.names, l.notes = append(l.names, format.spell(name)), append(l.notes, strings.Join(f.changesOf(row), ", "))
		if !f.hasBars() {
			continue
		}
		names, err := f.recordNames(row, format)
		if err != nil {
			return l, err
		}
		if row > 0 {
			l.moves = append(l.moves, wrap(f.spellMoves(row-1, above, names), f.linesBesideBand()))
		}
		if omitted == "" {
			omitted = names.omitted
		}
		above = names
	}
	l.addCaptions(l.names[f.reference], format.spell(omitted))
	return l, nil
}

func (l *labels) addCaptions(reference, omitted string) {
	if omitted != "" {
		l.captions = append(l.captions, fmt.Sprintf("The names of records leave out the start that they share, such as “%.60s”.", omitted))
	}
	if len(slices.Concat(l.moves...)) > 0 {
		l.captions = append(l.captions, "A ↔ B: the two records have swapped parts. A → B: a part of A in the upper genome lies in B in the lower.")
	}
	notes := strings.Join(l.notes, "")
	if notes != "" {
		l.captions = append(l.captions, fmt.Sprintf("The reference, %.80s, is drawn as it is stored.", reference))
	}
	for _, c := range changes {
		if strings.Contains(notes, c.word) {
			l.captions = append(l.captions, c.word+": "+c.caption)
		}
	}
}

// spellMoves names the moves under a row that are wide enough to see. Two that mirror each other are one swap.
func (f *Figure) spellMoves(row int, upper, lower recordNames) (spelled []string) {
	widths := map[pair]uint64{}
	for _, r := range f.bands[row] {
		widths[r.records()] = max(widths[r.records()], min(r.upper.len(), r.lower.len()))
	}
	moved, counterparts := f.moves(row)
	moved = slices.DeleteFunc(moved, func(p pair) bool { return widths[p] < visibleBins*f.plot.binLen })
	for i, p := range moved {
		mirror := slices.IndexFunc(moved, func(m pair) bool {
			return counterparts.joins(pair{p.upper, m.lower}) && counterparts.joins(pair{m.upper, p.lower})
		})
		if mirror < 0 {
			spelled = append(spelled, upper.of[p.upper].label+" → "+lower.of[p.lower].label)
		} else if mirror > i {
			spelled = append(spelled, upper.of[p.upper].label+" ↔ "+upper.of[moved[mirror].upper].label)
		}
	}
	return spelled
}

// wrap lists items in at most so many lines of the right margin, and counts those that find no room.
func wrap(items []string, most int) (lines []string) {
	fits := func(line string) bool { return textWidth(line, noteSize) <= maxNotesWidth-margin }
	for shown := len(items); shown > 0; shown-- {
		list := slices.Clone(items[:shown])
		if shown < len(items) {
			list = append(list, fmt.Sprintf("and %d more", len(items)-shown))
		}
		lines = lines[:0]
		for i, item := range list {
			if i < len(list)-1 {
				item += ","
			}
			if last := len(lines) - 1; last >= 0 && fits(lines[last]+"  "+item) {
				lines[last] += " " + item
			} else {
				lines = append(lines, item)
			}
			if len(lines) > most {
				shown = min(shown, i+1) // no longer list can fit
				break
			}
		}
		if len(lines) <= most && !slices.ContainsFunc(lines, func(line string) bool { return !fits(line) }) {
			return lines
		}
	}
	return nil
}
