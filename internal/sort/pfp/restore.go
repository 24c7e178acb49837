package pfp

import (
	"context"
	"errors"
	"fmt"

	"github.com/slcp/slcp/internal/disk/worklog"
)

// Lender is a source of text that need not keep what has been parsed, so that it takes little
// disk however long a chunk is. A parse that is given up spells that text out again.
type Lender interface {
	// Release says that the symbols before an offset will not be read, unless they are restored.
	Release(offset int64)
	// Restore writes symbols back, and undoes Release.
	Restore(codes []byte, offset int64) error
}

// restoreLen is how many symbols are written back at a time.
const restoreLen = 64 << 10

// restore gives the lender the text of all the sequences in the log. It holds the dictionaries meanwhile.
func (l *phraseLog) restore(ctx context.Context) error {
	books := newOwner(1 << 62) // They have fitted before.
	defer books.close()
	p, err := newParser(l.src, books, new(progress))
	if err != nil {
		return err
	}
	records, err := worklog.ReadSeries(ctx, l.src.Threads, l.keeper.Files.Phrases, l.src.key()) // which checks them again
	if err != nil {
		return err
	}
	defer func() { _ = records.Close() }() // only read
	last, _, err := p.loadPhrases(ctx, records, func(heading) bool { return true })
	if err == nil && last.size != l.last.size {
		err = fmt.Errorf("%s changed while in use; run the command again to redo that part", l.keeper.Files.Phrases)
	}
	var codes []byte
	var offset int64
	flush := func() {
		if err == nil {
			err = errors.Join(p.src.Lender.Restore(codes, offset), ctx.Err())
		}
		codes, offset = codes[:0], offset+int64(len(codes))
	}
	// spell passes on the symbols that a phrase of a level owns.
	var spell func(index int, symbol uint32)
	spell = func(index int, symbol uint32) {
		level := p.levels[index]
		start, _ := level.phrases.phrase(symbol)
		for at, last := start+1, level.endingOf(symbol).start; at <= last; at++ {
			switch owned := level.phrases.text.packed().symbol(at); {
			case owned == marker:
			case index > 0:
				spell(index-1, owned)
			default:
				codes = append(codes, byte(owned-1))
			}
			if len(codes) >= restoreLen {
				flush()
			}
		}
	}
	for i := 0; i < last.size.sequences && err == nil; i++ {
		spell(levels-1, p.top.symbols.items[2*i])
	}
	flush()
	return err
}
