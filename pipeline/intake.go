package pipeline

import (
	"context"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/spool"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/stages"
)

// intake reads the inputs, checks them against the journal, and feeds the sorter
// the sequences that no checkpoint holds. It is the stages.Tracker of its ingest.
type intake struct {
	*run
	base   *existing
	inputs []seqio.Input
	first  uint64 // the number of the first sequence read
	reader *seqio.Reader
	spool  *spool.Spool

	held     []part // by an earlier run
	expected []mark // and not yet passed
	total    uint64 // sequences that an earlier run found, or 0
	at       int    // the input in hand
	last     uint64 // sequences so far
	done     bool

	size                      int64 // of all inputs, or 0
	bytes, symbols, expecting atomic.Int64
	reading, sorting, merging *meter
}

func (r *run) newIntake(base *existing, inputs []seqio.Input) *intake {
	in := &intake{run: r, base: base, inputs: inputs, size: seqio.TotalSize(inputs), expected: slices.Clone(r.journal.Marks)}
	options := seqio.Options{Format: r.format, Alphabet: r.alphabet, DropGaps: r.DropGaps, MaxWindow: max(r.budget.window(), 1)}
	if base != nil {
		if in.first = base.csa.Hi; r.published {
			in.first = r.journal.Read.First
		}
		options.Inherited, options.Alphabet = r.alphabet != base.alphabet, base.alphabet
	}
	if r.journal.Read != nil {
		in.total = r.journal.Read.Sequences
	}
	in.reader = seqio.NewReader(options)
	in.reading, in.sorting, in.merging = r.meter("read", in.size), r.meter("sort", 0), r.meter("merge", 0)
	in.reading.state.Bytes = true
	return in
}

// index leaves the journal with one part that holds every sequence.
func (in *intake) index(ctx context.Context) error {
	in.held = slices.Clone(in.journal.Parts)
	unchanged, err := in.unchanged(ctx)
	if err == nil && !unchanged {
		err = in.stream(ctx, in.sort)
	}
	if err == nil {
		in.sorting.finish()
		err = in.mergeParts(ctx, in.budget.working(), true, in.merging)
	}
	if err == nil {
		in.merging.finish()
	}
	return err
}

// confirm checks that the inputs are those of the published result.
func (in *intake) confirm(ctx context.Context) error {
	if stamps := in.stamps(); stamps != 0 && stamps == in.journal.Read.Stamps {
		return nil
	}
	in.held = []part{{Hi: ^uint64(0)}}
	return in.stream(ctx, func(context.Context) error { return nil })
}

// unchanged reports whether everything is sorted and the inputs are, by their stamps, as they were.
func (in *intake) unchanged(ctx context.Context) (bool, error) {
	read, next := in.journal.Read, uint64(0)
	for _, p := range in.held {
		if p.Lo == next {
			next = p.Hi
		}
	}
	if stamps := in.stamps(); read == nil || next != read.Sequences || stamps == 0 || stamps != read.Stamps {
		return false, nil
	}
	return in.sound(ctx, in.checkpoint(string(store.Names)), read.Text.Names)
}

// stamps hashes all that decides what reading gives, or returns 0 if that is not known.
func (in *intake) stamps() uint64 {
	words := []string{in.format.String(), in.alphabet.String(), map[bool]string{true: "drop gaps"}[in.DropGaps]}
	if in.base != nil && !in.published {
		words = append(words, store.FileName(store.Names, in.base.text().Names))
	}
	for _, input := range in.inputs {
		if input.Stamp == "" {
			return 0
		}
		words = append(words, input.Path, input.Stamp)
	}
	return hashOf(words)
}

// stream reads the inputs while consume empties the spool.
func (in *intake) stream(ctx context.Context, consume func(context.Context) error) error {
	// The next chunks are read while these are sorted.
	in.spool = spool.New(in.env(in.budget.spool(), nil), min(in.budget.total, 1<<30)/2)
	defer in.spool.Close()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return in.ingest(ctx) })
	group.Go(func() error { return consume(ctx) })
	return group.Wait()
}

func (in *intake) ingest(ctx context.Context) (err error) {
	t := text{BothStrands: in.BothStrands}
	t.Names, err = in.writeNames(func(out *names.Writer) error {
		if in.base != nil {
			if err := in.base.copyNames(ctx, out); err != nil {
				return err
			}
			t.Digest = in.base.manifest.Digest
		}
		in.reading.advance(0)
		added, err := stages.Ingest{
			Reader: in.reader, BothStrands: in.BothStrands, First: in.first, AnchorShift: in.geometry.AnchorShift,
			Names: out, Spool: in.spool, Tracker: in,
		}.Run(ctx, in.inputs)
		t.Digest = t.Digest.Then(added)
		return err
	})
	if err != nil {
		return err
	}
	if in.reading.finish(); in.published {
		return nil
	}
	counts := in.reader.Counts()
	return in.record(func(j *journal) { j.Read = &read{in.first, in.last, in.stamps(), t, counts.Ambiguous, counts.Gaps} })
}

func (in *intake) Wanted(sequence uint64) bool {
	for len(in.held) > 0 && in.held[0].Hi <= sequence {
		in.held = in.held[1:]
	}
	return len(in.held) == 0 || sequence < in.held[0].Lo
}

func (in *intake) Read(sequences, print uint64) error {
	if in.last = sequences; in.total > 0 && sequences > in.total {
		return in.changed("%s has records that the interrupted run did not have", in.inputs[in.at].Label())
	}
	if len(in.expected) == 0 || in.expected[0].Sequences != sequences {
		return nil
	}
	if in.expected[0].Print != print {
		return in.differs()
	}
	in.expected = in.expected[1:]
	return nil
}

// differs blames the input in hand, and the one that the earlier run had in its place.
func (in *intake) differs() error {
	now, then := in.inputs[in.at].Label(), ""
	if i := slices.IndexFunc(in.expected, func(m mark) bool { return m.Input != "" }); i >= 0 && in.expected[i].Input != now {
		then = " from " + in.expected[i].Input
	}
	return in.changed("the records in %s differ from those that the interrupted run read%s", now, then)
}

func (in *intake) Finished(input seqio.Input, sequences, print uint64) error {
	if in.at == len(in.inputs)-1 {
		if len(in.expected) > 0 {
			return in.differs()
		}
		in.done = true
	} else {
		in.at++
	}
	in.journalMu.Lock()
	defer in.journalMu.Unlock()
	if len(in.expected) == 0 { // or else it may be about to differ
		in.journal.addMark(mark{sequences, print, input.Label()})
	}
	return nil
}

func (in *intake) Advance(bytes, symbols int64) {
	if bytes > 0 {
		in.bytes.Add(bytes)
		in.reading.advance(bytes)
	}
	if symbols == 0 {
		return
	}
	so := in.symbols.Add(symbols)
	if in.done {
		in.expecting.Store(so)
	} else if in.size > 0 {
		in.expecting.Store(int64(float64(so) * max(float64(in.size)/float64(in.bytes.Load()), 1)))
	}
	in.sorting.expect(in.expecting.Load())
}
