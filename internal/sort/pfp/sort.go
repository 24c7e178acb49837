package pfp

import (
	"context"
	"errors"
	"io"

	"github.com/slcp/slcp/internal/sys/par"
)

// Source is the text to parse and the limits on doing so.
type Source struct {
	Symbols io.ReaderAt // the sequences end to end, as codes below Sigma
	// Length is asked in order, and may be asked again from the first sequence.
	Length      func(sequence int) (length int64, ok bool, err error)
	Sigma       int
	AnchorShift uint
	WindowShift uint
	Threads     int
	Memory      int64
	// MaxShare, if not 0, makes Read take nothing if the dictionary is a greater share of what fits.
	MaxShare float64
	// Progress, if not nil, hears of Read's share of the symbols. What Read gives up again is negative.
	Progress func(symbols int64)
	Lender   Lender // of Symbols, or nil
}

// Read reports one symbol in readShare as done, and Sort the others.
const readShare = 2

var errTooNovel = errors.New("too little of the text repeats")

// Parse is a run of whole sequences with only its last step left: sorting the nodes of the text.
type Parse struct {
	size
	planned int64 // the memory that the model gave it
	books   *ledger
	nodes   *sorter[byte]
	windows *windower
	kept    *keepsake
}

// Read parses as many sequences as can be sorted in src.Memory, which may be none.
func Read(ctx context.Context, src Source) (*Parse, error) {
	src.Threads, src.AnchorShift = max(src.Threads, 1), min(src.AnchorShift, 62)
	progress, reported := src.Progress, int64(0)
	src.Progress = func(symbols int64) {
		if progress != nil && symbols != 0 {
			reported += symbols
			progress(symbols)
		}
	}
	for {
		p := &Parse{books: &ledger{limit: src.Memory}}
		err := p.read(ctx, src)
		if err == nil {
			return p, nil
		}
		tooNovel := errors.Is(err, errTooNovel)
		if !tooNovel && !errors.Is(err, errFull) {
			p.Close()
			return nil, err
		}
		if err := p.GiveUp(ctx); err != nil {
			return nil, err
		}
		src.Progress(-reported)
		if p.sequences <= 1 || tooNovel {
			return &Parse{books: new(ledger)}, nil
		}
		src.Length = firstOf(src.Length, p.sequences*2/3)
	}
}

// firstOf ends the sequences after so many.
func firstOf(length func(int) (int64, bool, error), count int) func(int) (int64, bool, error) {
	return func(sequence int) (int64, bool, error) {
		if sequence >= count {
			return 0, false, nil
		}
		return length(sequence)
	}
}

// read goes up the levels, and down again to the first.
func (p *Parse) read(ctx context.Context, src Source) error {
	up, err := newParser(src, p.books)
	if err != nil {
		return err
	}
	if err := up.read(ctx); err != nil {
		return err
	}
	p.size, p.planned = up.taken, up.taken.memory(src.WindowShift)
	if p.sequences == 0 {
		return errFull
	}
	if p.kept, err = up.keep(); err != nil {
		return err
	}
	if src.MaxShare > 0 && float64(p.levels[0].codes) > src.MaxShare*float64(p.symbols) {
		return errTooNovel
	}
	bwt, err := up.sortParse(ctx, p.planned)
	if err != nil {
		return err
	}
	if p.nodes, err = up.text.prepare(ctx, bwt, p.sequences); err != nil {
		return err
	}
	if err := p.books.pay(callerBytes(p.sequences, p.anchors)); err != nil {
		return err
	}
	if p.windows, err = newWindower(&src, p.books, p.symbols, p.nodes.runs); err != nil {
		return err
	}
	return p.nodes.makeRoom(p.books.left())
}

// callerBytes is the memory of the lengths and the anchors that the caller will hold.
func callerBytes(sequences, anchors int) int64 { return 8 * int64(sequences+anchors) }

// sortParse orders the text's dictionary, and returns the BWT of its parse. Where memory has room
// beyond what was planned, the long phrases are sorted meanwhile, since either job leaves threads idle.
func (p *parser) sortParse(ctx context.Context, planned int64) (bwt column, err error) {
	p.text.sigma = p.src.Sigma
	if err := p.text.order(ctx, p.uppers[0].text.items); err != nil {
		return bwt, err
	}
	descend := func() (err error) {
		bwt, err = p.orderUppers(ctx)
		for i := upperLevels - 1; i >= 0 && err == nil; i-- {
			bwt, err = p.uppers[i].descend(ctx, bwt, p.taken.sequences)
		}
		return err
	}
	if planned+longBytes*int64(p.text.size.long) > p.src.Memory/2 {
		err = descend()
	} else {
		err = par.Beside(ctx, p.src.Threads, 1, descend, func(_, _ int) error { return p.text.orderLong(ctx) })
	}
	return bwt, err
}

// orderUppers sorts their dictionaries, and returns the BWT of the top level's parse.
func (p *parser) orderUppers(ctx context.Context) (bwt column, err error) {
	sequences, top := p.taken.sequences, p.top.codes.items
	for i := range sequences {
		top[i] = top[2*i] // without the ends
	}
	top = top[:sequences]
	for i := 0; i < upperLevels && err == nil; i++ {
		parse := top
		if i+1 < upperLevels {
			parse = p.uppers[i+1].text.items
		}
		p.uppers[i].sigma = p.taken.levels[i].phrases
		err = p.uppers[i].order(ctx, parse)
	}
	if err != nil {
		return column{}, err
	}

	// The row of a marker has the one phrase of its sequence, and the row of that a marker.
	bwt = column{newArray[run](p.text.books), newArray[uint64](p.text.books)}
	if err := errors.Join(bwt.runs.reserve(sequences+sequences/maxRun+1), bwt.rows.resize(p.taken.anchors)); err != nil {
		return column{}, err
	}
	out := writer{runs: bwt.runs.items}
	for _, phrase := range top {
		out.add(phrase+1, 1)
	}
	out.add(marker, uint64(sequences))
	bwt.runs.items = out.end()
	for i := range bwt.rows.items {
		bwt.rows.items[i] = uint64(p.top.anchors.items[i] / 2)
	}
	p.top.codes.free()
	p.top.anchors.free()
	return bwt, nil
}

// Sequences returns how many sequences were taken.
func (p *Parse) Sequences() int { return p.sequences }

// Symbols returns their length, markers included.
func (p *Parse) Symbols() int { return p.symbols }

// Reported returns how many of those Read has reported as done.
func (p *Parse) Reported() int64 { return int64(p.symbols / readShare) }

// Memory bounds what Read held and Sort will hold.
func (p *Parse) Memory() int64 { return max(p.books.peak, p.planned) }

// Sort passes the BWT to put, and returns the rows of the anchors. It can be called once.
// Progress gets at most the symbols that were not Reported.
func (p *Parse) Sort(ctx context.Context, put Put, progress func(symbols int64)) ([]uint64, error) {
	defer p.Close()
	done, buckets := 0, p.nodes.buckets
	err := p.nodes.sort(ctx, func(batch []stretch) error {
		last := buckets[len(batch)-1]
		buckets = buckets[len(batch):]
		end := last.row + last.rows
		defer progress(int64(end/readShare - done/readShare))
		done = end
		return p.windows.write(ctx, batch, end, put)
	})
	if err != nil {
		return nil, err
	}
	anchors := make([]uint64, p.anchors)
	return anchors, p.nodes.anchorRows(ctx, anchors)
}

// GiveUp is Close for a parse that will not be sorted. It restores the text to its Lender.
func (p *Parse) GiveUp(ctx context.Context) error {
	defer p.Close()
	p.books.close()
	if p.kept == nil {
		return nil
	}
	return p.kept.restore(ctx)
}

// Close frees the parse. It may be called again.
func (p *Parse) Close() {
	p.books.close()
	p.kept.close()
	p.kept = nil
}
