package index

import (
	"context"
	"fmt"
	"iter"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/query/letters"
	"github.com/slcp/slcp/internal/sys/job"
)

// Part is consecutive letters of a place. A long place comes in several, and an empty one in one.
type Part struct {
	Place   uint64 // the number of its place, from 0 in the order given
	Record  uint64
	Offset  uint64 // how many letters of the place have come before
	Last    bool   // whether it ends the place
	Letters []byte // as the index folded them; they may be overwritten
}

// LetterOptions say what ScanLetters reads.
type LetterOptions struct {
	// Places are read in their order, and may overlap. One that passes the end of its record is cut short.
	// They are gone through several times. The default is every record.
	Places iter.Seq[Place]
	// PerLetter is the bytes that the sink holds for each letter of a batch.
	PerLetter int64
	// Progress, if not nil, hears from any goroutine of further letters read.
	Progress func(letters int64)
}

// ScanLetters passes the letters of many places, or of long ones, to a sink. It uses all threads.
//
// A letter costs a step of Ψ, and a place up to 4,096 more. With a ladder and much to read,
// most letters are only copied. It holds the CSA, and the ladder if that fits.
func (x *Index) ScanLetters(ctx context.Context, o LetterOptions, sink Sink[Part]) error {
	env, err := x.begin(o.Progress)
	if err != nil {
		return err
	}
	places := o.Places
	if places == nil {
		places = x.wholeRecords
	}
	if err := x.checkPlaces(places); err != nil {
		return err
	}
	s := letters.Scan{
		Index: x.files, PerLetter: max(o.PerLetter, 0), Sink: converting(sink.complete(), env.Threads, x.decodeParts),
		Places: func(yield func(letters.Place) bool) { places(func(p Place) bool { return yield(letters.Place(p)) }) },
		Slow: func(bytes int64) {
			x.warn(fmt.Sprintf("the memory budget has no room to use the ladder, so each letter takes a step of its own; %s would be faster",
				job.MemoryFlag(x.env.Memory+bytes+bytes/4)))
		},
	}
	if err := arrays.Hold(env.Memory, s.Memory()); err != nil {
		return err
	}
	x.Evict() // it pays only for the files that it reads
	return s.Run(ctx, arrays.ForWork(env))
}

func (x *Index) wholeRecords(yield func(Place) bool) {
	for record := range x.files.Names.Len {
		if !yield(Place{Record: record, To: x.Len()}) {
			return
		}
	}
}

func (x *Index) checkPlaces(places iter.Seq[Place]) error {
	for p := range places {
		if err := x.below("record", p.Record, x.files.Names.Len); err != nil {
			return err
		}
		if p.From > p.To {
			return fmt.Errorf("%d:%d is %w: it ends before it starts", p.From, p.To, ErrRange)
		}
		if a := x.files.CSA.Alphabet; p.Reverse && a != alphabet.DNA {
			return fmt.Errorf("only DNA has a reverse complement, and this is an index of %s", a)
		}
	}
	return nil
}

func (x *Index) decodeParts(dst []Part, parts []letters.Part) ([]Part, error) {
	for _, p := range parts {
		x.files.CSA.Alphabet.Decode(p.Letters)
		dst = append(dst, Part(p))
	}
	return dst, nil
}
