package analysis

import (
	"context"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
)

// Run is consecutive positions of a record whose shortest unique substrings have one length.
type Run struct {
	index.Place
	Length uint64
}

// UniqueOutput spells the runs, many at once, and writes them in order.
type UniqueOutput struct {
	Append  func(worker int, dst []byte, r Run) ([]byte, error) // worker is at most Env.Threads
	Write   func([]byte) error
	PerLine int64 // about the bytes of one run's text
	Reserve int64 // the bytes that Append holds
}

// uniqueWorker is one goroutine's block. Its first and last runs may go on in other blocks.
type uniqueWorker struct {
	next, rows  []uint64
	places      []uint32
	first, last Run
	text        []byte // of those between
}

// Unique finds the length of the shortest substring that starts at each position of the
// forward strands and occurs once. Where there is none it gives no run. If k is not 0,
// it gives the runs of positions whose k-mer occurs once, all of Length k.
//
// That length is one more than the longer match with the rows on either side. PLCP has the
// one before. The one after falls by one from position to position for as long as the two
// rows stay together under Ψ, so it is looked up about R times.
func Unique(ctx context.Context, env Env, x *index.Index, k uint64, out UniqueOutput) error {
	stretches, err := findStretches(ctx, env, x)
	if err != nil {
		return err
	}
	u := unique{Index: x, stretches: stretches, k: k, out: out}
	if err := u.findBorders(); err != nil {
		return err
	}
	workers := make([]uniqueWorker, env.Threads)
	var open Run
	var line []byte
	flush := func(next Run, text []byte) (err error) {
		line = line[:0]
		if open.Length > 0 {
			line, err = out.Append(env.Threads, line, open)
		}
		open = next
		if err == nil {
			err = out.Write(line)
		}
		if err == nil {
			err = out.Write(text)
		}
		return err
	}
	err = x.Scan(ctx, index.Scan{
		Arrays: []index.Array{index.ISA, index.PLCP}, To: x.Len(), Progress: env.Progress,
		Reserve: stretches.bytes() + lcpBytes(x) + out.Reserve, PerEntry: 20 + out.PerLine*5/4,
		Prepare: func(b *index.Block) error { return u.prepare(&workers[b.Worker], b) },
		Visit: func(b *index.Block) error {
			w := &workers[b.Worker]
			if w.first.Length > 0 && !open.join(w.first) {
				if err := flush(w.first, nil); err != nil {
					return err
				}
			}
			if w.last.Length == 0 {
				return nil
			}
			return flush(w.last, w.text)
		},
	})
	if err != nil {
		return err
	}
	return flush(Run{}, nil)
}

// lcpBytes bounds the files other than the CSA that LCP lookups read all over.
func lcpBytes(x *index.Index) (bytes int64) {
	info := x.Info()
	for _, kind := range info.Kinds {
		bytes = max(bytes, info.Bytes[kind])
	}
	return bytes + suffixBytes(x)
}

// join extends r by a run that goes on from it.
func (r *Run) join(next Run) bool {
	if r.To != next.From || r.Length != next.Length || r.Record != next.Record {
		return false
	}
	r.To = next.To
	return true
}

type unique struct {
	*index.Index
	*stretches
	k       uint64
	out     UniqueOutput
	borders [1 << 14]bool // set for every row that starts a letter's rows, modulo its length
}

func (u *unique) findBorders() error {
	letters, err := alphabet.Parse(u.Info().Alphabet)
	for code := 0; err == nil && code < letters.Size(); code++ {
		var rows []index.Rows
		if rows, err = u.Find([]byte{letters.Letter(byte(code))}); err == nil {
			u.borders[rows[0].From%uint64(len(u.borders))] = true
		}
	}
	return err
}

func (u *unique) prepare(w *uniqueWorker, b *index.Block) (err error) {
	w.first, w.last, w.text = Run{}, Run{}, w.text[:0]
	filled := false
	for s, part := range u.over(b) {
		if s.sequence%u.strands == 1 {
			continue
		}
		if !filled {
			if err := u.matchNext(w, b.Values[0]); err != nil {
				return err
			}
			filled = true
		}
		record, start := s.sequence/u.strands, u.starts[s.sequence]
		for position := part[0]; position < part[1]; position++ {
			length := max(b.Values[1][position-b.Start], w.next[position-b.Start]) + 1
			if u.k > 0 && length > u.k || max(length, u.k) > s.to-position {
				continue
			}
			run := Run{index.Place{Record: record, From: position - start, To: position - start + 1}, max(length, u.k)}
			switch {
			case w.first.Length == 0:
				w.first = run
			case w.last.Length == 0:
				if !w.first.join(run) {
					w.last = run
				}
			case !w.last.join(run):
				if w.text, err = u.out.Append(b.Worker, w.text, w.last); err != nil {
					return err
				}
				w.last = run
			}
		}
	}
	return nil
}

// matchNext sets w.next[i] to the LCP of rows[i] and the row after it, for the rows of
// consecutive positions.
func (u *unique) matchNext(w *uniqueWorker, rows []uint64) error {
	last, markers := u.Len()-1, uint64(len(u.starts)-1)
	w.next = w.next[:0]
	for _, row := range rows {
		w.next = append(w.next, min(row+1, last))
	}
	if err := u.Batch(index.Psi, w.next, w.next); err != nil {
		return err
	}
	w.rows, w.places = w.rows[:0], w.places[:0]
	for i, row := range rows {
		if i+1 == len(rows) || w.next[i] != rows[i+1]+1 || row < markers || row == last || u.borders[(row+1)%uint64(len(u.borders))] {
			// LCP[0] is 0, as is the match after the last row.
			w.rows, w.places = append(w.rows, (row+1)%(last+1)), append(w.places, uint32(i))
		}
	}
	if err := u.Batch(index.LCP, w.rows, w.rows); err != nil {
		return err
	}
	i := 0
	for j, place := range w.places {
		for ; i <= int(place); i++ {
			w.next[i] = w.rows[j] + uint64(int(place)-i)
		}
	}
	return nil
}
