package seqio

import (
	"context"
	"fmt"

	"github.com/slcp/slcp/internal/input/alphabet"
)

// Stored is an input whose records need no parsing: those of an index. They keep their names.
type Stored struct {
	Alphabet alphabet.Alphabet
	Symbols  int64  // its letters, and one for each record
	Stamp    string // as that of an Input
	// IsKept says that the records are to stay as they are, whatever the options of the other inputs.
	IsKept bool
	// Read passes the records to a sink, but for so many at the start.
	Read func(ctx context.Context, skipped int64, sink Sink) error
}

// Stored returns nil unless the input is one.
func (in Input) Stored() *Stored { return in.stored }

// addDirectory adds an index, or else the files of a folder.
func (c *Catalog) addDirectory(ctx context.Context, path string, root int32) (err error) {
	var stored *Stored
	if c.options.OpenStored != nil {
		if stored, err = c.options.OpenStored(path); err != nil {
			return err
		}
	}
	if stored == nil {
		return c.addFolder(ctx, path, root)
	}
	c.keep(&file{Input: Input{Path: path, Size: stored.Symbols, Stamp: stored.Stamp, stored: stored}, root: root})
	return nil
}

func (r *Reader) readStored(ctx context.Context, input Input, _ *decoder, b Batch) error {
	r.inHand, r.inStored = input, Entrance{}
	if r.entered() {
		r.inStored = *r.from.Entrance
	}
	return b.Each(input, func(sink Sink) error {
		if r.options.Alphabet == alphabet.Auto {
			r.settle(input.stored.Alphabet)
		}
		if own := input.stored.Alphabet; own != r.options.Alphabet {
			return labelled(input.Label(), fmt.Errorf("this index has the %s alphabet, and the new one is to have %s: leave it out, or give its records as slcp extract prints them",
				own, r.options.Alphabet))
		}
		return input.stored.Read(ctx, r.inStored.Record, storedSink{sink, &r.inStored, b.Progress})
	})
}

// storedSink keeps count of what has passed, so that each record has a bookmark.
type storedSink struct {
	Sink
	at       *Entrance
	progress func(bytes int64)
}

func (s storedSink) Symbols(codes []byte) error {
	s.at.Offset += int64(len(codes))
	s.progress(int64(len(codes)))
	return s.Sink.Symbols(codes)
}

func (s storedSink) End() error {
	s.at.Offset++
	s.at.Record++
	s.progress(1)
	return s.Sink.End()
}
