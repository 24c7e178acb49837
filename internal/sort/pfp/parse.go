package pfp

import (
	"context"
	"errors"
	"io"
	"math"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/slcp/slcp/internal/sort/resume"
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
	// Least, if not nil, is asked once the text is read. Read takes nothing if fewer
	// sequences fit, unless reading took long enough for a checkpoint.
	Least func() (sequences int, err error)
	// Progress, if not nil, hears of Read's share of the symbols. What Read gives up again is negative.
	Progress func(symbols int64)
	// Lender, of Symbols, and Checkpoints are both nil or both set.
	Lender      Lender
	Checkpoints *resume.Checkpoints
}

var errTooFew = errors.New("too few sequences fit")

// Parse is a run of whole sequences with only its last step left: sorting the nodes of the text.
type Parse struct {
	size     size
	planned  int64 // the memory that the model gave it
	books    *owner
	nodes    *sorter
	windows  *windower
	progress progress

	src     *Source
	keeper  *resume.Keeper
	heading heading        // of its checkpoints
	phrases *phraseLog     // nil unless the text may have to be restored
	saving  errgroup.Group // writes a checkpoint
	copies  *os.File       // the finished windows, once they are logged
}

func newParse(src *Source) *Parse {
	return &Parse{src: src, books: newOwner(src.Memory), progress: progress{tell: src.Progress}, keeper: resume.NewKeeper(src.Checkpoints, src.Threads)}
}

// Read parses as many sequences as can be sorted in src.Memory, which may be none.
// It takes up the checkpoints of an earlier run as far as they are sound and fit.
func Read(ctx context.Context, src Source) (*Parse, error) {
	src.Threads, src.AnchorShift = max(src.Threads, 1), min(src.AnchorShift, 62)
	if src.Checkpoints.ParseBegun() {
		p := newParse(&src)
		err := p.resumeForest(ctx, &src)
		if err == nil {
			return p, nil
		}
		p.Close()
		p.progress.takeBack()
		if !errors.Is(err, errNoForest) && !errors.Is(err, errFull) {
			return nil, err
		}
	}
	for most := math.MaxInt; ; {
		p := newParse(&src)
		err := p.read(ctx, &src, most)
		if err == nil {
			return p, nil
		}
		tooFew := errors.Is(err, errTooFew)
		if !tooFew && !errors.Is(err, errFull) {
			p.Close()
			return nil, err
		}
		if p.size.sequences <= 1 || tooFew {
			return newParse(&src), p.giveUp(ctx)
		}
		if err := p.giveBack(ctx); err != nil {
			return nil, err
		}
		most = p.size.sequences * 2 / 3
		src.Length = firstOf(src.Length, most)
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

// read goes up the levels, and down again to the first. It takes up checkpoints of at most so many sequences.
func (p *Parse) read(ctx context.Context, src *Source, most int) error {
	up, err := newParser(src, p.books, &p.progress)
	if err != nil {
		return err
	}
	if err := p.openPhrases(ctx, up, most); err != nil {
		return err
	}
	err = up.read(ctx, p.phrases)
	p.take(up.taken, src)
	if err == nil {
		err = p.checkTaken(src)
	}
	if err != nil {
		return err
	}
	if p.phrases != nil {
		p.heading = p.phrases.last
		p.heading.layout = up.layout()
	}
	if err := up.levels[0].squeeze(); err != nil {
		return err
	}
	p.progress.shareOut(up.levels[:], p.size.symbols)
	bwt, left, err := p.resumeUppers(ctx, up)
	if err == nil && left < 0 {
		left = levels - 1
		bwt, err = up.order(ctx)
	}
	if err != nil {
		return err
	}
	if err := p.descend(ctx, up, bwt, left); err != nil {
		return err
	}
	if err := p.makeRoom(src); err != nil {
		return err
	}
	return p.saveForest(ctx)
}

// take makes sequences that were read those of the parse.
func (p *Parse) take(s size, src *Source) {
	p.size, p.planned = s, s.memory(src.Sigma, src.WindowShift)
}

// checkTaken returns errTooFew if the parse is not worth finishing.
func (p *Parse) checkTaken(src *Source) (err error) {
	least := 1
	if src.Least != nil && !p.keeper.Durable() {
		least, err = src.Least()
	}
	if err == nil && p.size.sequences < max(least, 1) {
		return errTooFew
	}
	return err
}

// descend goes down from the BWT above so many upper levels, and prepares the text's nodes. Where
// memory has room beyond what was planned, the long phrases are sorted meanwhile, as that takes one thread.
func (p *Parse) descend(ctx context.Context, up *parser, bwt column, left int) (err error) {
	text := up.levels[0]
	uppers := func() (err error) {
		for ; err == nil; left-- {
			if err := p.saveUppers(ctx, up, bwt, left); err != nil || left == 0 {
				return err
			}
			bwt, err = up.levels[left].descend(ctx, bwt, p.saving.Wait)
		}
		return err
	}
	if p.planned+longBytes*int64(text.phrases.size.long) > up.src.Memory*3/4 {
		err = uppers()
	} else {
		err = par.Beside(ctx, up.src.Threads, 1, uppers, func(_, _ int) error { return text.orderLongEarly(ctx) })
	}
	if err == nil {
		p.nodes, err = text.prepare(ctx, bwt, p.saving.Wait)
	}
	return err
}

// makeRoom allocates all that Sort needs.
func (p *Parse) makeRoom(src *Source) (err error) {
	if err := p.books.pay(callerBytes(p.size.sequences, p.size.anchors)); err != nil {
		return err
	}
	if p.windows, err = newWindower(src, p.books, p.size.symbols, p.nodes.work); err != nil {
		return err
	}
	return p.nodes.makeRoom(p.books.Left())
}

// callerBytes is the memory of the lengths and the anchors that the caller will hold.
func callerBytes(sequences, anchors int) int64 { return 8 * int64(sequences+anchors) }

// Sequences returns how many sequences were taken.
func (p *Parse) Sequences() int { return p.size.sequences }

// Reported returns how many symbols Read has reported as done.
func (p *Parse) Reported() int64 { return p.progress.told }

// Memory bounds what Read held and Sort will hold.
func (p *Parse) Memory() int64 { return max(p.books.Peak(), p.planned) }

// giveUp is Close for a parse that will not be sorted. It restores the text to its Lender,
// takes back its progress, and removes its checkpoints.
func (p *Parse) giveUp(ctx context.Context) error {
	if err := p.giveBack(ctx); err != nil || p.keeper.Checkpoints == nil {
		return err
	}
	return p.keeper.Remove(p.keeper.Files.OfParse()...)
}

// giveBack is giveUp that leaves the checkpoints for a parse of fewer sequences.
func (p *Parse) giveBack(ctx context.Context) error {
	defer p.Close()
	_ = p.saving.Wait() // the parse has failed already
	p.books.close()
	p.progress.takeBack()
	if p.phrases == nil || p.size.sequences == 0 {
		return nil
	}
	return p.phrases.restore(ctx)
}

// Close frees the parse. It may be called again.
func (p *Parse) Close() {
	p.free()
	if p.copies != nil {
		_ = p.copies.Close() // only read
	}
	p.copies = nil
}

// free leaves only the file of the finished windows open.
func (p *Parse) free() {
	_ = p.saving.Wait() // Sort reports it, and any other caller has an error of its own
	_ = p.closePhrases()
	p.books.close()
}
