// Package ingest takes the records of a build from a seqio.Reader to the spool and the file of names.
//
// It gathers them in batches (batch.go). A batch is cut into spans, which are whole pieces of the
// digest, and several threads gather each span from where its letters lie (rope.go), complement it
// if it is of the other strand, digest it and write it to the spool. Only chaining the digests is serial.
//
// A log keeps the name, length and fingerprint of each record, and now and then a bookmark (log.go).
// A resumed build replays it for the sequences whose text it does not need (replay.go), and reads on from there.
package ingest

import (
	"cmp"
	"context"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/disk/names"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/spool"
)

// Tracker follows an ingest. A fingerprint covers all names and symbols so far.
type Tracker interface {
	// Wanted reports whether a sequence has yet to be sorted.
	Wanted(sequence uint64) bool
	// Read hears of the end of each sequence, as the count of those before the next.
	Read(sequences, fingerprint uint64) error
	// Finished hears of the end of each input, and of each member of a tar archive.
	Finished(input seqio.Input, sequences, fingerprint uint64) error
	// Advance hears of further bytes of input and symbols of text, from any goroutine.
	Advance(bytes, symbols int64)
}

// Job is one reading of the inputs of a build.
type Job struct {
	Reader      *seqio.Reader
	BothStrands bool
	First       uint64 // the number of the first sequence
	AnchorShift uint
	Names       *names.Writer
	Spool       *spool.Spool
	Tracker     Tracker
	Log         LogOptions
	// Longest, if not 0, is the length from which a record that goes on gives a *LongError.
	Longest int64
	// NAs, if not 0, is the letter of the base that is stored for N, unless the input is kept as it is.
	NAs byte
	// Letters, if not nil, hears a hash of the letters of each input that has some. Names and the order of records do not count.
	Letters func(input seqio.Input, hash uint64)
}

// LongError reports a record that has passed Job.Longest. The spool holds a record whole, so it might otherwise fill the disk.
type LongError struct {
	Name string // fit to be printed
}

func (e *LongError) Error() string { return "record " + e.Name + " is too long" }

// Run reads the inputs and returns the digest of the sequences.
func (j Job) Run(ctx context.Context, inputs []seqio.Input) (_ digest.Digest, err error) {
	s := &sink{Job: j, ctx: ctx, batch: newBatch(j), log: newLog(j, inputs), retired: tally{Sequences: j.First}}
	s.namer = namer{reader: j.Reader, out: j.Names}
	s.chain, s.own = digest.NewChain(digest.Digest{}), digest.NewChain(digest.Digest{})
	defer func() { err = cmp.Or(err, s.log.close()) }()
	if err := s.replay(inputs); err != nil {
		return digest.Digest{}, err
	}
	s.next = s.retired.Sequences
	err = j.Reader.ReadAll(ctx, seqio.Batch{Inputs: inputs, Progress: func(bytes int64) { j.Tracker.Advance(bytes, 0) }, Each: s.readInput})
	if err == nil && s.log.begun() {
		err = s.log.addBookmark(ctx, j.Reader.EndBookmark(), s.retired)
	}
	if err != nil {
		return digest.Digest{}, err
	}
	j.Spool.End()
	return s.retired.Digest, nil
}

// tally describes the sequences that have left their batch.
type tally struct {
	Sequences   uint64 // with those before the first
	Symbols     int64  // with their markers
	Fingerprint uint64 // of all names and symbols
	Digest      digest.Digest
	Letters     uint64 // the sum of a hash for each sequence of the input in hand
}

// sink takes the records of all inputs.
type sink struct {
	Job
	retired tally
	ctx     context.Context
	batch   *batch
	log     *log
	chain   digest.Chain
	own     digest.Chain // of the sequence in hand alone
	sums    []uint64     // of the chain after each strand so far of a record
	next    uint64       // the first sequence that no batch has had
	namer   namer
}

func (s *sink) readInput(input seqio.Input, read func(seqio.Sink) error) error {
	s.namer.beginInput(input)
	s.batch.nAs = s.nAsIn(input)
	if err := read(s); err != nil {
		return err
	}
	if err := s.flush(); err != nil {
		return err
	}
	letters := s.retired.Letters
	s.retired.Letters = 0
	s.log.endInput(letters)
	return s.finish(input, letters)
}

func (j Job) nAsIn(input seqio.Input) byte {
	if stored := input.Stored(); stored != nil && stored.IsKept {
		return 0
	}
	return j.NAs
}

func (s *sink) finish(input seqio.Input, letters uint64) error {
	if s.Letters != nil && letters != 0 {
		s.Letters(input, letters)
	}
	return s.Tracker.Finished(input, s.retired.Sequences, s.retired.Fingerprint)
}

func (s *sink) Begin(name []byte) error {
	if err := s.bookmark(); err != nil {
		return err
	}
	name = s.namer.next(name)
	s.batch.begin(s.newRecord(s.next), name)
	s.next += uint64(s.strands())
	return s.namer.write(name)
}

// newRecord returns the one that starts with a sequence.
func (s *sink) newRecord(sequence uint64) record {
	return record{wanted: s.Tracker.Wanted(sequence), otherWanted: s.BothStrands && s.Tracker.Wanted(sequence+1)}
}

// bookmark logs one for the record that is to begin, if that is due.
func (s *sink) bookmark() error {
	if !s.log.due(s.retired.Symbols) {
		return nil
	}
	b, ok := s.Reader.Bookmark()
	if !ok {
		return nil
	}
	if err := s.flush(); err != nil {
		return err
	}
	return s.log.addBookmark(s.ctx, b, s.retired)
}

func (s *sink) Symbols(codes []byte) error {
	for {
		if codes = s.batch.letters.copyIn(codes); len(codes) == 0 {
			return nil
		}
		if err := s.flush(); err != nil {
			return err
		}
	}
}

func (s *sink) Borrow(codes []byte) error {
	s.batch.letters.add(codes)
	return nil
}

func (s *sink) Return() error { return s.flush() }

func (s *sink) End() error {
	b := s.batch
	b.endStrand()
	switch {
	case !s.BothStrands:
	case b.holdsRecord():
		b.addOtherStrand()
	default:
		return s.readOtherStrand()
	}
	b.endRecord()
	if b.full() {
		return s.flush()
	}
	return nil
}

// readOtherStrand ends a record that began in an earlier batch, and so must come back from the spool.
func (s *sink) readOtherStrand() error {
	for more := true; more; more = s.batch.addSpooledStrand() {
		if err := s.flush(); err != nil {
			return err
		}
	}
	s.batch.endRecord()
	return s.flush()
}
