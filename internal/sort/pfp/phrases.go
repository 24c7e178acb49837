package pfp

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// A phraseLog is a copy on disk of what reading makes, which sorting uses up. Those arrays only
// grow, so each record holds what some further sequences have added. Its note is lastRecord or 0.
type phraseLog struct {
	keeper *keeper
	file   vfs.File
	last   heading // of the last record
	end    int64
	syncs  errgroup.Group // behind the reading

	next   heading       // of the record in hand
	begun  time.Time     // likewise
	writer *recordWriter // of that, or nil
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
func (p *Parse) openPhrases(ctx context.Context, up *parser, most int) (err error) {
	k := p.keeper
	if k.Checkpoints == nil {
		return nil
	}
	if err := k.remove(k.Files.Forest); err != nil {
		return err
	}
	if p.phrases, err = openPhraseLog(k); err != nil {
		return err
	}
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

func openPhraseLog(k *keeper) (*phraseLog, error) {
	file, err := k.FS.Open(k.Files.Phrases, os.O_CREATE)
	if err != nil {
		return nil, err
	}
	l := &phraseLog{keeper: k, file: file}
	l.syncs.SetLimit(1)
	return l, nil
}

// load gives a new parser the records up to the first that is damaged or that accept refuses.
func (l *phraseLog) load(ctx context.Context, p *parser, accept func(heading) bool) (last heading, end int64, err error) {
	for {
		r, err := findRecord(ctx, l.file, end, accept)
		if r == nil {
			return last, end, err
		}
		for _, level := range p.levels { // The record has the last word again.
			text := &level.phrases.text
			text.words.items = text.words.items[:text.packed().wordOf(text.length)]
		}
		if err := r.appendTo(ctx, l.file, p.grown()); err != nil {
			return last, end, err
		}
		if err := p.resize(r.size); err != nil {
			return last, end, err
		}
		last, end = r.heading, r.end
	}
}

// resume takes up the records of at most so many sequences, and drops the others.
func (l *phraseLog) resume(ctx context.Context, p *parser, most int) (err error) {
	l.last, l.end, err = l.load(ctx, p, func(h heading) bool { return h.size.sequences <= most && l.keeper.accepts(h) })
	if err != nil {
		return err
	}
	l.keeper.pinned = l.last.prefix()
	// Some file systems write out a file that was truncated as soon as it is closed.
	if _, err := l.file.ReadAt(make([]byte, 1), l.end); errors.Is(err, io.EOF) {
		return nil
	}
	return l.file.Truncate(l.end)
}

// advance is the log's share of a round: an instalment of its next record, once that is due.
func (l *phraseLog) advance(ctx context.Context, p *parser) error {
	if l.writer == nil {
		if p.taken.sequences == l.last.size.sequences || !l.keeper.due() {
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
	l.next, l.begun = k.heading(p.taken), time.Now()
	l.next.note = note
	l.writer = newRecordWriter(l.file, l.end, l.next, l.sections(p), k.due() || k.durable())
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
	l.last, l.end, l.writer = l.next, w.at, nil
	if !w.forSync {
		return nil
	}
	return l.commit()
}

// commit makes the records a checkpoint.
func (l *phraseLog) commit() error {
	k := l.keeper
	l.syncs.Go(func() error {
		if err := l.file.Sync(); err != nil {
			return err
		}
		return k.FS.SyncDir(filepath.Dir(k.Files.Phrases))
	})
	k.since = time.Now()
	return k.pin(l.last)
}

// close releases the file. The log may be nil.
func (l *phraseLog) close() {
	if l != nil {
		_ = l.syncs.Wait() // whoever relies on the records has asked
		_ = l.file.Close()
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
