package ingest

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/input/seqio"
	"github.com/slcp/slcp/internal/input/spool"
)

// flush empties the batch. The records that have ended go to the queue of the spool.
func (s *sink) flush() error {
	b := s.batch
	b.cutPieces()
	if b.open && s.Longest > 0 && b.last().length > s.Longest {
		return &LongError{seqio.DisplayName(b.name(len(b.records) - 1))}
	}
	if err := b.run(s.ctx); err != nil {
		return err
	}
	var symbols int64
	record := 0
	for i := range b.spans {
		span := &b.spans[i]
		s.chain.Add(span.digest)
		s.addLetters(span)
		symbols += int64(span.length)
		if !span.ends {
			continue
		}
		symbols++
		if s.sums = append(s.sums, s.chain.Digest().Sum); len(s.sums) < s.strands() {
			continue
		}
		if err := s.retire(b.records[record], b.name(record)); err != nil {
			return err
		}
		record++
	}
	s.Tracker.Advance(0, symbols)
	b.clear()
	if err := s.log.writeIfFull(s.ctx); err != nil {
		return err
	}
	return s.settle()
}

// addLetters adds each sequence to the hash of its input, unless it is empty.
func (s *sink) addLetters(span *span) {
	s.own.Add(digest.Digest{Sum: span.digest.Sum, Pieces: span.digest.Pieces})
	if !span.ends {
		return
	}
	if own := s.own.Digest(); own.Pieces > 1 || span.length > 0 {
		var word [8]byte
		binary.LittleEndian.PutUint64(word[:], own.Sum)
		s.retired.Letters += xxhash.Sum64(word[:]) // The plain sum would stay the same if two records swapped pieces.
	}
	s.own = digest.NewChain(digest.Digest{})
}

// settle lets the sorter see what has been queued.
func (s *sink) settle() error {
	b := s.batch
	inHand := b.size
	if b.open {
		inHand = b.last().offset
	}
	return s.Spool.Settle(s.ctx, b.size, inHand)
}

func (j Job) strands() int {
	if j.BothStrands {
		return 2
	}
	return 1
}

// retire ends a record whose strands have been digested.
func (s *sink) retire(r record, name []byte) error {
	var hash xxhash.Digest
	hash.ResetWithSeed(s.retired.Fingerprint + uint64(s.Reader.Alphabet()))
	_, _ = hash.Write(name) // never fails
	var fingerprints [2]uint64
	for strand, sum := range s.sums {
		var word [8]byte
		binary.LittleEndian.PutUint64(word[:], sum)
		_, _ = hash.Write(word[:]) // never fails
		fingerprints[strand] = hash.Sum64()
	}
	s.sums, s.retired.Digest = s.sums[:0], s.chain.Digest()
	s.log.addRecord(name, r.length, fingerprints[:s.strands()])
	return s.queue(r, fingerprints[:s.strands()])
}

// queue passes on the strands of a record, which have a fingerprint each.
func (s *sink) queue(r record, fingerprints []uint64) error {
	for strand, fingerprint := range fingerprints {
		if wanted := [2]bool{r.wanted, r.otherWanted}; wanted[strand] {
			s.Spool.Add(spool.Entry{Number: s.retired.Sequences, Print: fingerprint, Length: r.length}, r.offset+int64(strand)*r.length)
		} else {
			s.Spool.Skip()
		}
		s.retired.Sequences, s.retired.Fingerprint = s.retired.Sequences+1, fingerprint
		s.retired.Symbols += r.length + 1
		if err := s.Tracker.Read(s.retired.Sequences, fingerprint); err != nil {
			return err
		}
	}
	return nil
}
