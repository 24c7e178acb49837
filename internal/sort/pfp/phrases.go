package pfp

import (
	"context"
	"math"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/sort/resume"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// A phraseLog is a copy on disk of what reading makes, which sorting uses up. Those arrays only
// grow, so each record holds what some further sequences have added. Its note is lastRecord or 0.
type phraseLog struct {
	src     *Source
	keeper  *resume.Keeper
	records *worklog.Series
	last    heading        // of the last record
	syncs   errgroup.Group // behind the reading

	next    heading       // of the record in hand
	begun   time.Time     // likewise
	forSync bool          // likewise
	writer  *recordWriter // of that, or nil
}

const (
	// lastRecord says that reading ended here.
	lastRecord = 1
	// instalments is over how many rounds a record is spread, so that none waits for it.
	instalments = 128
	// longestRecord ends the instalments where rounds are slow, as with many threads behind one decompressor.
	longestRecord = 8 * time.Second
)

// grown lists the arrays that reading makes.
func (p *parser) grown() []section {
	arrays := []section{p.top.symbols, p.top.anchors}
	for _, l := range p.levels {
		arrays = append(arrays, l.phrases.text.words, l.phrases.bounds, l.phrases.longs, l.offsets)
	}
	return arrays
}

// lengths returns those of the arrays of grown at a size. A text has its whole words, and so many more.
func (p *parser) lengths(s size, moreWords int) []int {
	lengths := []int{2 * s.sequences, s.anchors}
	for i, l := range s.levels {
		words := int(p.levels[i].phrases.text.packed().wordOf(l.stored))
		lengths = append(lengths, words+moreWords, l.phrases+1, l.longPhrases, s.anchors)
	}
	return lengths
}

// openPhrases gives a new parser what the log holds, if there are checkpoints.
func (p *Parse) openPhrases(ctx context.Context, up *parser, most int) error {
	k := p.keeper
	if k.Checkpoints == nil {
		return nil
	}
	if err := k.Remove(k.Files.Forest); err != nil {
		return err
	}
	records, err := worklog.OpenSeries(ctx, k.Env(), k.Files.Phrases, p.src.key())
	if err != nil {
		return err
	}
	p.phrases = &phraseLog{src: p.src, keeper: k, records: records}
	p.phrases.syncs.SetLimit(1)
	return p.phrases.resume(ctx, up, most)
}

// closePhrases waits until the log is on the disk. The text can no longer be restored then.
func (p *Parse) closePhrases() (err error) {
	if p.phrases != nil {
		err = p.phrases.syncs.Wait()
	}
	p.phrases.close()
	p.phrases = nil
	return err
}

// loadPhrases gives a new parser the records up to the first that accept refuses, and counts them.
func (p *parser) loadPhrases(ctx context.Context, records *worklog.Series, accept func(heading) bool) (last heading, count int, err error) {
	into := func(heading) []section {
		for _, level := range p.levels { // The record has the last word again.
			text := &level.phrases.text
			text.words.items = text.words.items[:text.packed().wordOf(text.length)]
		}
		return p.grown()
	}
	for ; count < records.Len(); count++ {
		h, accepted, err := readRecord(ctx, records.Reader(count), accept, into)
		if !accepted {
			return last, count, err
		}
		if err := p.resize(h.size); err != nil {
			return last, count, err
		}
		last = h
	}
	return last, count, nil
}

// resume takes up the records of at most so many sequences, and drops the others.
func (l *phraseLog) resume(ctx context.Context, p *parser, most int) error {
	last, count, err := p.loadPhrases(ctx, l.records, func(h heading) bool { return h.size.sequences <= most && l.src.accepts(h) })
	if l.last = last; err != nil {
		return err
	}
	l.keeper.Resumed(last.prefix())
	return l.records.Keep(count)
}

// advance is the log's share of a round: an instalment of its next record, once that is due.
func (l *phraseLog) advance(ctx context.Context, p *parser) error {
	if l.writer == nil {
		if p.taken.sequences == l.last.size.sequences || !l.keeper.Due() {
			return nil
		}
		l.begin(p, 0)
	}
	if time.Since(l.begun) > longestRecord {
		return l.write(ctx, p, math.MaxInt)
	}
	return l.write(ctx, p, max((l.writer.written+l.writer.left)/instalments, leastInstalment))
}

// finish logs all the sequences that the parser has taken, as the last record.
func (l *phraseLog) finish(ctx context.Context, p *parser) error {
	if l.writer != nil {
		if err := l.write(ctx, p, math.MaxInt); err != nil {
			return err
		}
	}
	l.begin(p, lastRecord)
	return l.write(ctx, p, math.MaxInt)
}

// begin starts a record of the sequences that the parser has taken since the last.
func (l *phraseLog) begin(p *parser, note int) {
	k := l.keeper
	l.next, l.begun, l.forSync = l.src.heading(p.taken), time.Now(), k.Due() || k.Durable()
	l.next.note = note
	l.writer = newRecordWriter(l.records.Begin(0, l.forSync), l.next, l.sections(p))
}

// sections returns those of the record in hand, where they are now.
func (l *phraseLog) sections(p *parser) (sections [][]byte) {
	from, to := p.lengths(l.last.size, 0), p.lengths(l.next.size, 1)
	for i, a := range p.grown() {
		sections = append(sections, a.bytes(from[i], to[i]))
	}
	return sections
}

// write adds at most so many bytes to the record in hand.
func (l *phraseLog) write(ctx context.Context, p *parser, most int) error {
	w := l.writer
	if err := w.write(ctx, l.sections(p), most); err != nil || w.left > 0 {
		return err
	}
	l.last, l.writer = l.next, nil
	if !l.forSync {
		return nil
	}
	return l.commit()
}

// commit makes the records a checkpoint.
func (l *phraseLog) commit() error {
	l.syncs.Go(l.records.Sync)
	l.keeper.Saved()
	return l.keeper.Pin(l.last.prefix())
}

// close releases the file. The log may be nil.
func (l *phraseLog) close() {
	if l != nil {
		_ = l.syncs.Wait() // whoever relies on the records has asked
		_ = l.records.Close()
	}
}

// index fills the tables of dictionaries that were loaded.
func (p *parser) index(ctx context.Context) error {
	return par.For(ctx, p.src.Threads, levels, func(_, i int) error { return p.levels[i].phrases.index(ctx) })
}

func (d *dictionary) index(ctx context.Context) error {
	if err := d.known.grow(d.size.phrases * 5 / 6); err != nil {
		return err
	}
	var ahead [lookUpBatch]uint64
	var hashes [lookUpBatch]uint32
	for d.known.used < d.size.phrases && ctx.Err() == nil {
		count := min(d.size.phrases-d.known.used, lookUpBatch)
		for i := range count {
			hashes[i] = d.text.packed().hash(d.phrase(uint32(d.known.used + 1 + i)))
			ahead[i] = d.known.home(hashes[i])
		}
		mem.Prefetch(mem.Cast[uint64](d.known.slots.items), ahead[:count])
		for _, hash := range hashes[:count] {
			if err := d.known.add(hash); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}
