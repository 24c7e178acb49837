package pipeline

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/slcp/slcp/internal/build/journal"
	"github.com/slcp/slcp/internal/build/plan"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/spool"
)

// intake is what reading and sorting share. As the stages.Tracker of the ingest, it checks the
// input against the journal, and lets through the sequences that no checkpoint holds.
type intake struct {
	journal *journal.Journal
	base    *existing // nil for a new index
	inputs  []seqio.Input
	size    int64  // of all inputs, or 0
	first   uint64 // the number of the first sequence read
	reader  *seqio.Reader
	spool   *spool.Spool

	// From an earlier run.
	sorted   []plan.Part   // and not yet passed
	pins     []journal.Pin // not yet passed
	found    uint64        // sequences in all, or 0
	passable uint64        // the first sequences, whose text should not be needed

	// Only the ingest touches these.
	at        int    // which of the inputs is being read
	files     int    // finished, with the members of archives
	sequences uint64 // so far

	taken int64 // symbols in parts and chunks; only the sorter touches it

	done                      atomic.Bool  // all inputs have been read
	bytes, symbols            atomic.Int64 // read so far
	expected                  atomic.Int64 // symbols in all inputs, or 0
	reading, sorting, merging *meter
}

// newIntake prepares to read the inputs after the sequences of base. If that is nil, the
// index must be vacant. It does not pass over the text from the sequence textFrom on.
func (r *run) newIntake(base *existing, inputs []seqio.Input, textFrom uint64) (*intake, error) {
	j := r.journal
	in := &intake{journal: j, base: base, inputs: inputs, size: seqio.TotalSize(inputs), pins: slices.Clone(j.Pins)}
	switch {
	case base == nil:
		if err := r.checkVacant(); err != nil {
			return nil, err
		}
	case j.Published: // so base holds the inputs already
		in.first = j.Read.First
	default:
		in.first = base.csa.Hi
		j.Bring(base.csa)
	}
	in.sorted, in.passable = journal.Measures(j.Parts), min(j.Reached(), textFrom)
	if j.Read != nil {
		in.found = j.Read.Sequences
	}

	in.reader = seqio.NewReader(r.readerOptionsFor(r.model(base)))
	in.reading = r.report.byteMeter("read", in.size)
	in.sorting = r.report.meter("sort", 0)
	in.merging = r.report.meter("merge", 0)
	return in, nil
}

// inherited returns the symbols of the index that is added to.
func (in *intake) inherited() int64 {
	if in.base == nil {
		return 0
	}
	return int64(in.base.csa.Symbols)
}

// indexed returns the symbols of the input that are in parts.
func (in *intake) indexed() (symbols int64) {
	for _, p := range in.journal.CurrentParts() {
		symbols += int64(p.Symbols)
	}
	return symbols - in.inherited()
}

// untaken guesses the symbols that no chunk has taken yet, or returns 0.
func (in *intake) untaken() int64 { return max(in.expected.Load()-in.taken, 0) }

func (in *intake) growth() float64 {
	return plan.Growth(in.inherited(), in.indexed(), in.symbols.Load(), in.expected.Load())
}

func (in *intake) Wanted(sequence uint64) bool {
	for len(in.sorted) > 0 && in.sorted[0].Hi <= sequence {
		in.sorted = in.sorted[1:]
	}
	return len(in.sorted) == 0 || sequence < in.sorted[0].Lo
}

func (in *intake) Read(sequences, fingerprint uint64) error {
	in.sequences = sequences
	if in.found > 0 && sequences > in.found {
		return in.journal.Changed("%s has records that the interrupted run did not have", in.reader.InHand().Label())
	}
	if len(in.pins) == 0 || in.pins[0].Sequences != sequences {
		return nil
	}
	if in.pins[0].Fingerprint != fingerprint {
		return in.differs()
	}
	in.pins = in.pins[1:]
	return nil
}

// differs blames the input in hand, and the one that the earlier run had in its place.
func (in *intake) differs() error {
	now, then := in.reader.InHand().Label(), ""
	if i := slices.IndexFunc(in.pins, func(pin journal.Pin) bool { return pin.Input != "" }); i >= 0 && in.pins[i].Input != now {
		then = " from " + in.pins[i].Input
	}
	if in.filesPerPin() > 1 {
		now, then = fmt.Sprintf("%s or the %s before it", now, count(uint64(in.filesPerPin()), "file")), ""
	}
	return in.journal.Changed("the records in %s differ from those that the interrupted run read%s", now, then)
}

func (in *intake) Finished(input seqio.Input, sequences, fingerprint uint64) error {
	switch {
	case input.InTar():
	case in.at < len(in.inputs)-1:
		in.at++
	case len(in.pins) > 0:
		return in.differs()
	default:
		in.done.Store(true)
	}
	in.files++
	if len(in.pins) == 0 && (in.files%in.filesPerPin() == 0 || in.done.Load()) { // with pins left, it may be about to differ
		in.journal.AddPin(journal.Pin{Sequences: sequences, Fingerprint: fingerprint, Input: input.Label()})
	}
	return nil
}

// filesPerPin grows with the files, since each commit of the journal writes all pins again.
// A million files have 8,000.
func (in *intake) filesPerPin() int { return 1 + in.files/1024 }

func (in *intake) Advance(bytes, symbols int64) {
	if bytes > 0 {
		in.bytes.Add(bytes)
		in.reading.advance(bytes)
	}
	if symbols == 0 {
		return
	}
	read := in.symbols.Add(symbols)
	if in.done.Load() {
		in.expected.Store(read)
	} else if in.size > 0 {
		in.expected.Store(int64(float64(read) * max(float64(in.size)/float64(in.bytes.Load()), 1)))
	}
	in.sorting.expect(in.expected.Load())
}
