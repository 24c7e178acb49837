package lcpbuild

import (
	"context"
	"encoding/binary"
	"math"
	"testing"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sys/job"
)

// Minimal is a minimal PLCP value as a scanner found it.
type Minimal struct{ Position, Row, Value, Step uint64 }

// StepLimit is one more than a lane can take.
const StepLimit = 1 << stepBits

// MaxSpan is the most windows in a task.
const MaxSpan = maxSpan

// ScanOneTask scans the first span windows of a CSA as one task.
func ScanOneTask(ctx context.Context, csa *csafile.CSA, span int) (found []Minimal, err error) {
	l, err := newLayout(csa, Options{})
	if err != nil {
		return nil, err
	}
	all, with := shared{layout: l, csa: csa, span: span}, new(aids)
	defer with.close()
	if _, err := with.make(ctx, job.Env{Threads: 1, Memory: 1 << 25}, all, 1, 0); err != nil {
		return nil, err
	}
	s, err := newScanner(all, with)
	defer s.close()
	if err != nil {
		return nil, err
	}
	if err := s.walk(ctx, 0, span); err != nil {
		return nil, err
	}
	for _, lane := range s.lanes {
		for _, m := range s.minima[s.first[lane.ID]:s.next[lane.ID]] {
			found = append(found, Minimal{lane.Start + m.step(), m.row(), m.end - m.step(), m.step()})
		}
	}
	return found, nil
}

// UseLines lowers the cap, and gives every DNA index the scan by lines that has room for it. With a cap of 0, none has it.
func UseLines(t *testing.T, limit uint64) {
	oldCap, oldBelow := shortCap, linesBelow
	t.Cleanup(func() { shortCap, linesBelow = oldCap, oldBelow })
	shortCap, linesBelow = limit, limit<<48
}

// UseCards lets a CSA of any size have cards, or none.
func UseCards(t *testing.T, use bool) {
	old := cardsFrom
	t.Cleanup(func() { cardsFrom = old })
	if cardsFrom = math.MaxInt64; use {
		cardsFrom = 0
	}
}

// Aids returns the k of the scan by Ψ in an allowance, and whether it has cards.
func Aids(ctx context.Context, env job.Env, csa *csafile.CSA) (k uint, cards bool, err error) {
	l, _ := newLayout(csa, Options{}) // no kind is a valid choice
	var a aids
	defer a.close()
	_, err = a.make(ctx, env, shared{layout: l, csa: csa, span: 1}, 1, 0)
	return a.kmers.k, a.cards != nil, err
}

// LadderThreads returns how many workers the scan by ladder has, and whether they are lean.
func LadderThreads(ctx context.Context, env job.Env, csa *csafile.CSA, o Options) (threads int, lean bool, err error) {
	l, err := newLayout(csa, o)
	if err != nil {
		return 0, false, err
	}
	m, err := planLadder(ctx, env, csa, l, o, l.windows)
	if m == nil {
		return 0, false, err
	}
	defer m.close()
	return m.threads, m.roomier != nil, nil
}

// Record is that of a window in the log of a shard. Its values have no Step.
type Record struct {
	Lo, Hi    uint64
	Note, Sum uint64
	Rows      map[uint64]uint64 // by position; empty if no kind needs them
	Values    []Minimal
}

// ReadShard decodes the records of a shard's log.
func ReadShard(ctx context.Context, csa *csafile.CSA, o Options, path string) (records []Record, err error) {
	l, err := newLayout(csa, o)
	if err != nil {
		return nil, err
	}
	log, err := worklog.Join(ctx, 1, []string{path}, l.key(csa), l.windows)
	if err != nil {
		return nil, err
	}
	defer func() { _ = log.Close() }() // only read
	for window := range l.windows {
		if !log.Has(window) {
			continue
		}
		data := make([]byte, log.Size(window))
		if err := log.Read(window, data); err != nil {
			return nil, err
		}
		records = append(records, l.decode(window, log.Note(window), data))
	}
	return records, nil
}

func (l layout) decode(window int, note uint64, data []byte) Record {
	r := Record{Note: note, Sum: binary.LittleEndian.Uint64(data), Rows: map[uint64]uint64{}}
	r.Lo, r.Hi = l.window(window)
	data = data[8:]
	takeRow := func(position uint64) {
		if l.rowBytes > 0 {
			r.Rows[position], data = l.row(data), data[l.rowBytes:]
		}
	}
	takeNumber := func() uint64 {
		number, size := binary.Uvarint(data)
		data = data[size:]
		return number
	}
	takeRow(r.Hi - 1)
	for i := l.gridBefore(r.Lo); i < l.gridBefore(r.Hi); i++ {
		takeRow(i * l.period)
	}
	for position, end := r.Lo, r.Lo; len(data) > 8; {
		position += takeNumber()
		end += takeNumber()
		takeRow(position)
		r.Values = append(r.Values, Minimal{Position: position, Value: end - position})
	}
	return r
}
