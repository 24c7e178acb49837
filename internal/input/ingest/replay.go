package ingest

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io/fs"
	"os"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/input/seqio"
)

// reopen takes up the log of an earlier run as far as its last bookmark that is of the same
// inputs and passes only sequences that are done. It returns nil if there is none.
func (l *log) reopen(ctx context.Context) (found *bookmark, err error) {
	if _, err := os.Lstat(l.Path); errors.Is(err, fs.ErrNotExist) || !l.active() {
		return nil, nil
	}
	if err := l.open(ctx); err != nil {
		return nil, err
	}
	kept := 0
	for i := range l.pages.Len() {
		if l.pages.Note(i) != bookmarkPage {
			continue
		}
		text, err := l.pages.Read(i)
		if err != nil {
			return nil, err
		}
		b := new(bookmark)
		if json.Unmarshal(text, b) != nil || b.From.Input >= len(l.stamps) || b.Stamp != l.stamps[b.From.Input] || b.Tally.Sequences > l.Done {
			break
		}
		found, kept, l.last = b, i+1, b.Tally.Symbols
	}
	return found, l.pages.Keep(kept)
}

// replay does for the records before a bookmark all that reading them would, but for spooling their text.
func (s *sink) replay(inputs []seqio.Input) error {
	b, err := s.log.reopen(s.ctx)
	if b == nil || err != nil {
		return err
	}
	s.Reader.Resume(b.From)
	bytes := seqio.TotalSize(inputs[:b.From.Input])
	if b.From.Entrance != nil {
		bytes += b.From.Entrance.Offset
	}
	s.Tracker.Advance(bytes, b.Tally.Symbols)
	for i := range s.log.pages.Len() {
		if s.log.pages.Note(i) != recordsPage {
			continue
		}
		page, err := s.log.pages.Read(i)
		if err != nil {
			return err
		}
		if err := s.replayPage(page, inputs); err != nil {
			return err
		}
	}
	s.retired, s.chain = b.Tally, digest.NewChain(b.Tally.Digest)
	return s.settlePassed()
}

func (s *sink) replayPage(data []byte, inputs []seqio.Input) (err error) {
	for count := 1; len(data) > 0 && err == nil; count++ {
		input := inputs[s.log.input]
		s.Reader.Pass(input)
		s.namer.beginInput(input)
		if data[0] == endOfInput {
			s.log.input++
			err = s.finish(input, binary.LittleEndian.Uint64(data[1:]))
			data = data[1+8:]
		} else {
			data, err = s.replayRecord(data)
		}
		if err == nil && count%s.batch.mostSpans() == 0 {
			err = s.settlePassed()
		}
	}
	if err != nil {
		return err
	}
	return s.settlePassed()
}

func (s *sink) replayRecord(data []byte) (rest []byte, err error) {
	nameSize, used := binary.Uvarint(data)
	name, data := data[used:][:nameSize-1], data[used+int(nameSize-1):]
	length, used := binary.Uvarint(data)
	data = data[used:]
	fingerprints := make([]uint64, s.strands(), 2)
	for strand := range fingerprints {
		fingerprints[strand], data = binary.LittleEndian.Uint64(data), data[8:]
	}
	r := s.newRecord(s.retired.Sequences)
	r.offset, r.length = s.batch.size, int64(length)
	if r.wanted || s.BothStrands {
		s.batch.size += r.length
	}
	if r.otherWanted {
		s.batch.size += r.length
	}
	if err := s.namer.write(name); err != nil {
		return nil, err
	}
	return data, s.queue(r, fingerprints)
}

func (s *sink) settlePassed() error {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	s.Spool.Pass(s.batch.size)
	return s.settle()
}
