package pfp

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/slcp/slcp/internal/sys/par"
	"github.com/slcp/slcp/internal/sys/weight"
)

// levels counts the text and the parses above it. A symbol of the top one stands for about 16,000 letters.
const levels = 5

// Limits that tests move.
var (
	longestText     = 256            // symbols in a phrase of the text that is not long
	longestUpper    = 96             // the same for an upper level
	upperSpacing    = 8              // symbols between the triggers of an upper level, on average
	maxRun          = math.MaxUint32 // a longer run is stored as several
	maxCount        = math.MaxUint16 // a node that occurs more often is listed
	wideFrom        = math.MaxInt32  // long phrases with this many symbols need 64-bit positions
	maxBlock        = 128 << 10      // a block fits the second-level cache
	minBatch        = 32 << 20       // bytes of nodes that are not worth sorting in several batches
	maxBatch        = 16 << 30       // bytes of nodes that take some minutes, and so should not wait longer for a checkpoint
	leastInstalment = 1 << 20        // bytes of a record of phrases that a round writes
	grain           = 2048           // the least phrases, edges or nodes that are worth a task
	groveSymbols    = 256 << 10      // a grove is grafted once it has so many
	radixFrom       = 512            // fewer nodes are sorted by comparing their keys
	tieBatch        = 64             // ties that are fetched together
	maxPart         = math.MaxUint16 // nodes that a worker sorts in its cache
)

// A level is a text as its dictionary.
type level struct {
	phrases *dictionary
	offsets *array[uint32] // of each anchor in the phrase that owns it
	overlap int            // symbols in a trigger
	largest int            // symbol, once the level below is in order
	long    *longOrder     // nil until it is made

	squeezed *squeeze // nil unless this is the text, and has homopolymers

	crowded sync.Mutex // is held while a trie has helpers

	books    *owner
	threads  int
	progress *progress
	weight   uint64 // of a symbol of its phrases
}

// newLevel returns the empty level of an index. That of the text is 0.
func newLevel(src *Source, books *owner, done *progress, index int) (l *level, err error) {
	l = &level{offsets: newArray[uint32](books), books: books, threads: src.Threads, progress: done}
	if index == 0 {
		l.overlap, l.largest, l.weight = w, src.Sigma, weight.TextSymbol
		l.phrases, err = newDictionary(books, src.Threads, widthFor(src.Sigma), longestText)
	} else {
		l.overlap, l.weight = 1, weight.UpperSymbol
		l.phrases, err = newDictionary(books, src.Threads, phraseWidth, longestUpper)
	}
	return l, err
}

func (l *level) free() {
	l.phrases.text.words.free()
	l.phrases.bounds.free()
	l.phrases.longs.free()
	l.offsets.free()
}

// A run is part of a BWT.
type run struct{ symbol, length uint32 }

// A column is the BWT of a level's text, with the rows of the anchors.
type column struct {
	runs   *array[run]
	starts *array[runStart] // of slabs, which make tasks
	rows   *array[uint64]
}

// A runStart is the start of a run.
type runStart struct{ run, row int }

func newColumn(books *owner) column {
	return column{newArray[run](books), newArray[runStart](books), newArray[uint64](books)}
}

// append copies the slabs of a batch side by side.
func (c column) append(ctx context.Context, threads int, batch []slab) error {
	first, runs := len(c.starts.items), len(c.runs.items)
	for _, p := range batch {
		if err := c.starts.push(runStart{runs, p.row}); err != nil {
			return err
		}
		runs += len(p.runs)
	}
	if err := c.runs.resize(runs); err != nil {
		return err
	}
	// Each worker has pages of its own to fault in.
	return par.Ranges(ctx, threads, len(batch), (len(batch)+threads-1)/threads, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			copy(c.runs.items[c.starts.items[first+i].run:], batch[i].runs)
		}
	})
}

func (c column) free() {
	c.runs.free()
	c.starts.free()
	c.rows.free()
}

// descend turns the BWT of the level's parse into that of its text. It frees both the level and the former.
// Saved waits until no checkpoint reads them.
func (l *level) descend(ctx context.Context, above column, saved func() error) (column, error) {
	below, anchors := newColumn(l.books), len(above.rows.items)
	s, err := l.prepare(ctx, above, saved)
	if err != nil {
		return below, err
	}
	defer s.free()
	if err := below.rows.resize(anchors); err != nil {
		return below, err
	}
	if err := s.makeRoom(l.books.Left() / 3); err != nil {
		return below, err
	}
	defer l.did(weight.WriteStep, 1, 1)
	return below, s.sort(ctx, 0, below.rows.items, func(batch []slab, _ int) error { return below.append(ctx, l.threads, batch) })
}

// prepare does all that comes before sorting the nodes. It frees the level and the BWT of its parse, once they are saved.
func (l *level) prepare(ctx context.Context, above column, saved func() error) (*sorter, error) {
	f, err := l.plant(ctx, above)
	if err := errors.Join(err, saved()); err != nil {
		return nil, err
	}
	above.free()
	l.free()
	if err := l.orderLong(ctx, f.text.packed()); err != nil {
		return nil, err
	}
	if err := f.listLong(ctx, l.long, l.threads); err != nil {
		return nil, err
	}
	if l.squeezed != nil {
		if err := l.squeezed.stretch(ctx, f); err != nil {
			return nil, err
		}
		l.squeezed.free()
	}
	return newSorter(ctx, l, f)
}
