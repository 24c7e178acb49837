package region

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"sync/atomic"

	"github.com/slcp/slcp/internal/sys/mem"
)

// AppendField appends a name or a pattern as it is, but for the bytes that would end a column
// or a line, or that would drive a terminal. An empty one is a dot, as in BED.
func AppendField(dst, text []byte, terminal bool) []byte {
	if len(text) == 0 {
		return append(dst, '.')
	}
	plain := 0
	for plain < len(text) && !isControl(text[plain]) {
		plain++
	}
	dst = append(dst, text[:plain]...)
	for _, b := range text[plain:] {
		if isControl(b) && (terminal || b == '\t' || b == '\n' || b == '\r') {
			dst = fmt.Appendf(dst, `\x%02x`, b)
		} else {
			dst = append(dst, b)
		}
	}
	return dst
}

func isControl(b byte) bool { return b < ' ' || b == 0x7f }

// Labels spells records for the first column of BED, and remembers which it has spelled.
// Append, Prefetch and Tabulate are safe for concurrent use.
type Labels struct {
	names    Names
	terminal bool
	printed  recordSet
	copies   []uint32                   // the K of each record that is spelled {NAME}#K, or 0; nil before MakeUnique
	table    atomic.Pointer[labelTable] // nil before Tabulate
}

// labelTable has the label of a record as text[bounds[record]:bounds[record+1]].
type labelTable struct {
	text   []byte
	bounds []uint32
}

// NewLabels returns labels that are the names, escaped for a terminal if asked.
func NewLabels(names Names, terminal bool) *Labels {
	return &Labels{names: names, terminal: terminal, printed: make(recordSet, names.Len/64+1)}
}

// UniqueBytes is what MakeUnique keeps for each record.
const UniqueBytes = 4

// MakeUnique has {NAME}#K stand for each name that is repeated, or that BED or a command
// line would take for something else. It works in that much memory besides what it keeps.
func (l *Labels) MakeUnique(ctx context.Context, memory int64) error {
	l.copies = make([]uint32, l.names.Len)
	all := func(uint64) bool { return true }
	return l.survey(ctx, memory, all, all, func(record uint64, _ []byte, t trouble, nth uint32) {
		if t.needsBraces() {
			l.copies[record] = max(l.copies[record], nth)
		}
	})
}

// Tabulate spells every label ahead, if that many bytes hold them, so that Append only copies.
func (l *Labels) Tabulate(memory int64) (err error) {
	room := min(memory, math.MaxUint32) - 4*int64(l.names.Len)
	if room < 0 {
		return nil
	}
	const leastAligned = 64 // for Prefetch
	text, bounds := make([]byte, 0, max(room, leastAligned)), make([]uint32, l.names.Len+1)
	var label []byte
	for record := range l.names.Len {
		if label, err = l.spell(label[:0], record); err != nil || int64(len(text)+len(label)) > room {
			return err
		}
		text = append(text, label...)
		bounds[record+1] = uint32(len(text))
	}
	l.table.Store(&labelTable{text, bounds})
	return nil
}

// PrefetchLen is the most records that Prefetch takes.
const PrefetchLen = 128

// Prefetch starts loading the labels of some records, so that their cache misses overlap.
func (l *Labels) Prefetch(records []uint64) {
	t := l.table.Load()
	if t == nil {
		return
	}
	const wordBytes = 8
	var ends [2 * PrefetchLen]uint64 // the first and last word of each label, which may span two lines
	for i, record := range records {
		ends[2*i], ends[2*i+1] = uint64(t.bounds[record])/wordBytes, uint64(t.bounds[record+1]-1)/wordBytes
	}
	mem.Prefetch(mem.Cast[uint64](t.text), ends[:2*len(records)])
}

// Append appends a record's label.
func (l *Labels) Append(dst []byte, record uint64) ([]byte, error) {
	l.printed.add(record)
	t := l.table.Load()
	if t == nil {
		return l.spell(dst, record)
	}
	return append(dst, t.text[t.bounds[record]:t.bounds[record+1]]...), nil
}

// spell reads the name into the spare room of dst, and moves the label down over it.
func (l *Labels) spell(dst []byte, record uint64) ([]byte, error) {
	start := len(dst)
	dst, err := l.names.Append(dst, record)
	if err != nil {
		return nil, err
	}
	name, end := dst[start:], len(dst)
	if l.copies == nil || l.copies[record] == 0 {
		dst = AppendField(dst, name, l.terminal)
	} else {
		dst = append(dst, '{')
		if len(name) > 0 {
			dst = AppendField(dst, name, l.terminal)
		}
		dst = strconv.AppendUint(append(dst, "}#"...), uint64(l.copies[record]), 10)
	}
	return append(dst[:start], dst[end:]...), nil
}

// recordSet is a bit for each record.
type recordSet []atomic.Uint64

func (s recordSet) has(record uint64) bool { return s[record/64].Load()>>(record%64)&1 != 0 }

// add reads first, so that threads do not fight for a cache line that has the bit.
func (s recordSet) add(record uint64) {
	if !s.has(record) {
		s[record/64].Or(1 << (record % 64))
	}
}
