package ingest

import (
	"context"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/spool"
	"github.com/slcp/slcp/internal/sys/par"
)

const (
	// taskLetters is the most that a task has: they stay in the second-level cache.
	taskLetters = 256 << 10
	// spanBytes is what a span counts for, so that the spans and the records take less memory than the letters.
	spanBytes = 256
)

// record is one that has yet to leave its batch.
type record struct {
	nameEnd             int // in the batch's names
	wanted, otherWanted bool
	offset, length      int64 // in the spool
}

// source is where the letters of a span come from.
type source uint8

const (
	forward      source = iota // the rope
	reverse                    // the rope, as the other strand
	spoolReverse               // the spool, as the other strand
)

// span is whole pieces of one sequence, and its last piece if it ends it.
type span struct {
	from    int64 // in its source
	length  int
	source  source
	spooled bool
	ends    bool
	digest  digest.Digest
}

// task is the spans from first on. Those that are spooled follow each other from an offset.
type task struct {
	first, letters int
	offset         int64
}

// batch is the records since the last flush. The first may have begun earlier, and the last may go on.
type batch struct {
	spool       *spool.Spool
	bothStrands bool // so that the first is spooled even if it is not wanted, to make the other from
	nAs         byte // as in Job, for the input in hand
	pieceShift  uint
	taskLetters int      // a multiple of a piece
	buffers     [][]byte // by worker

	letters rope
	names   []byte
	records []record
	spans   []span
	tasks   []task
	size    int64 // of the spool, with the spans

	// Of the last record.
	open      bool  // it has not ended
	cut       int64 // its letters in the rope from here on are in no span
	unflushed bool  // all its letters are in the rope
	turned    int64 // its letters that the other strand has taken
}

func newBatch(j Job) *batch {
	threads, memory := j.Spool.WriterShare()
	pieces := max(min(memory/4, taskLetters)>>j.AnchorShift, 1)
	b := &batch{spool: j.Spool, bothStrands: j.BothStrands, pieceShift: j.AnchorShift, taskLetters: pieces << j.AnchorShift}
	b.buffers = make([][]byte, max(min(threads, memory/3/b.taskLetters), 1))
	b.letters = rope{copies: make([]byte, 0, len(b.buffers)*b.taskLetters), kept: make([]byte, 0, 1<<j.AnchorShift)}
	return b
}

func (b *batch) mostSpans() int { return cap(b.letters.copies)/spanBytes + 1 }

func (b *batch) full() bool { return len(b.spans)+len(b.names)/spanBytes >= b.mostSpans() }

func (b *batch) last() *record { return &b.records[len(b.records)-1] }

func (b *batch) begin(r record, name []byte) {
	b.names = append(b.names, name...)
	r.nameEnd, r.offset = len(b.names), b.size
	b.records = append(b.records, r)
	b.open, b.unflushed, b.turned = true, true, 0
}

func (b *batch) endRecord() { b.open = false }

// holdsRecord reports whether the rope has all the letters of the last record.
func (b *batch) holdsRecord() bool { return b.unflushed }

func (b *batch) add(s span) {
	if len(b.tasks) == 0 || b.tasks[len(b.tasks)-1].letters+s.length > b.taskLetters {
		b.tasks = append(b.tasks, task{first: len(b.spans), offset: b.size})
	}
	b.tasks[len(b.tasks)-1].letters += s.length
	b.spans = append(b.spans, s)
	if s.spooled {
		b.size += int64(s.length)
	}
}

// cutSpans puts so many further letters of the last record in spans.
func (b *batch) cutSpans(letters int64, ends bool) {
	r := b.last()
	r.length += letters
	for more := ends || letters > 0; more; more = letters > 0 {
		length := min(letters, int64(b.taskLetters))
		letters -= length
		b.add(span{from: b.cut, length: int(length), spooled: r.wanted || b.bothStrands, ends: ends && letters == 0})
		b.cut += length
	}
}

func (b *batch) endStrand() { b.cutSpans(b.letters.len()-b.cut, true) }

// cutPieces puts the whole pieces of a record that goes on in spans.
func (b *batch) cutPieces() {
	if b.open {
		b.cutSpans((b.letters.len()-b.cut)>>b.pieceShift<<b.pieceShift, false)
	}
}

// addOtherStrand follows endStrand, if the batch holds the record.
func (b *batch) addOtherStrand() {
	for more := true; more; {
		more = b.addTurned(reverse, b.cut-b.last().length)
	}
}

// addSpooledStrand adds a span for each worker of the other strand of a record that has been flushed.
// It reports whether more are to come.
func (b *batch) addSpooledStrand() (more bool) {
	more = true
	for i := 0; more && i < len(b.buffers); i++ {
		more = b.addTurned(spoolReverse, b.last().offset)
	}
	return more
}

// addTurned adds the next span of the other strand of the last record, which starts at an offset of a source.
func (b *batch) addTurned(from source, start int64) (more bool) {
	r := b.last()
	length := min(r.length-b.turned, int64(b.taskLetters))
	b.turned += length
	more = b.turned < r.length
	b.add(span{from: start + r.length - b.turned, length: int(length), source: from, spooled: r.otherWanted, ends: !more})
	return more
}

// run digests the spans and writes them to the spool.
func (b *batch) run(ctx context.Context) error {
	if len(b.tasks) == 1 { // which is not worth a goroutine
		return b.runTask(0, 0)
	}
	return par.For(ctx, len(b.buffers), len(b.tasks), b.runTask)
}

func (b *batch) runTask(worker, i int) error {
	if b.buffers[worker] == nil {
		b.buffers[worker] = make([]byte, b.taskLetters)
	}
	end := len(b.spans)
	if i+1 < len(b.tasks) {
		end = b.tasks[i+1].first
	}
	buffer, used := b.buffers[worker], 0
	for k := b.tasks[i].first; k < end; k++ {
		s := &b.spans[k]
		codes := buffer[used:][:s.length]
		if err := b.gather(codes, s); err != nil {
			return err
		}
		s.digest = digest.OfPieces(codes, b.pieceShift, s.ends)
		if s.spooled {
			used += s.length
		}
	}
	return b.spool.WriteAt(buffer[:used], b.tasks[i].offset)
}

func (b *batch) gather(codes []byte, s *span) error {
	if s.source != spoolReverse {
		b.letters.copyOut(codes, s.from)
	} else if err := b.spool.ReadBack(codes, s.from); err != nil {
		return err
	}
	if b.nAs != 0 {
		alphabet.ReplaceN(codes, b.nAs)
	}
	if s.source != forward {
		alphabet.ReverseComplement(codes)
	}
	return nil
}

// clear leaves only what is yet to be done of the last record.
func (b *batch) clear() {
	b.letters.keepFrom(b.cut)
	b.spans, b.tasks, b.cut, b.unflushed = b.spans[:0], b.tasks[:0], 0, false
	if !b.open {
		b.records, b.names = b.records[:0], b.names[:0]
		return
	}
	r := *b.last()
	b.names = append(b.names[:0], b.name(len(b.records)-1)...)
	r.nameEnd = len(b.names)
	b.records = append(b.records[:0], r)
}

func (b *batch) name(record int) []byte {
	start := 0
	if record > 0 {
		start = b.records[record-1].nameEnd
	}
	return b.names[start:b.records[record].nameEnd]
}
