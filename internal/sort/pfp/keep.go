package pfp

import (
	"context"
	"errors"
	"io"

	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/vfs"
)

// Lender is a source of text that need not keep what has been parsed, so that it takes little
// disk however long a chunk is. A parse that is given up spells that text out again.
type Lender interface {
	// Release says that the symbols before an offset will not be read, unless they are restored.
	Release(offset int64)
	// Restore writes symbols back, and undoes Release.
	Restore(codes []byte, offset int64) error
	Scratch() (vfs.File, error)
}

// restoreLen is how many symbols are written back at a time.
const restoreLen = 64 << 10

// A keepsake is a copy on disk of the dictionaries and the top parse, which sorting uses up.
type keepsake struct {
	lender Lender
	file   vfs.File
	taken  size
}

// keep writes the keepsake of the sequences taken. It returns nil if they were not lent.
func (p *parser) keep() (*keepsake, error) {
	if p.src.Lender == nil {
		return nil, nil
	}
	file, err := p.src.Lender.Scratch()
	if err != nil {
		return nil, err
	}
	parts := [][]byte{mem.Cast[byte](p.top.codes.items[:2*p.taken.sequences]), mem.Cast[byte](p.text.starts.items), p.text.text.items}
	for _, c := range p.uppers {
		parts = append(parts, mem.Cast[byte](c.starts.items), mem.Cast[byte](c.text.items))
	}
	out := io.NewOffsetWriter(file, 0)
	for _, part := range parts {
		if _, err := out.Write(part); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
	return &keepsake{p.src.Lender, file, p.taken}, nil
}

// close releases the file. The keepsake may be nil.
func (k *keepsake) close() {
	if k != nil {
		_ = k.file.Close() // nothing in it is wanted any more
	}
}

// restore gives the lender the text of all the sequences. It holds the dictionaries meanwhile.
func (k *keepsake) restore(ctx context.Context) error {
	books := &ledger{limit: 1 << 62} // They have fitted before.
	defer books.close()
	in := io.NewSectionReader(k.file, 0, 1<<62)
	top, err := readArray[uint32](books, in, 2*k.taken.sequences)
	if err != nil {
		return err
	}
	text, err := readDictionary[byte](books, in, k.taken.levels[0])
	var uppers [upperLevels]dictionary[uint32]
	for i := 0; i < upperLevels && err == nil; i++ {
		uppers[i], err = readDictionary[uint32](books, in, k.taken.levels[i+1])
	}
	var codes []byte
	var offset int64
	flush := func() {
		if err == nil {
			err = errors.Join(k.lender.Restore(codes, offset), ctx.Err())
		}
		codes, offset = codes[:0], offset+int64(len(codes))
	}
	// spell passes on a phrase of a level. Only the final one of a sequence owns its overlap with the next.
	var spell func(level int, phrase uint32, final bool)
	spell = func(level int, phrase uint32, final bool) {
		if level == 0 {
			letters := text.phrase(int(phrase))
			codes = append(codes, letters[:len(letters)-w*oneIf(!final)]...)
			if len(codes) >= restoreLen {
				flush()
			}
			return
		}
		below := uppers[level-1].phrase(int(phrase))
		for i, code := range below[:len(below)-oneIf(!final)] {
			spell(level-1, code, final && i == len(below)-1)
		}
	}
	for i := 0; i < k.taken.sequences && err == nil; i++ {
		spell(upperLevels, top.items[2*i], true)
	}
	flush()
	return err
}

func readDictionary[C code](books *ledger, in io.Reader, size levelSize) (d dictionary[C], err error) {
	if d.starts, err = readArray[int](books, in, size.phrases+1); err == nil {
		d.text, err = readArray[C](books, in, size.codes)
	}
	return d, err
}

func readArray[T code | int](books *ledger, in io.Reader, n int) (*array[T], error) {
	a, err := allocate[T](books, n)
	if err == nil {
		_, err = io.ReadFull(in, mem.Cast[byte](a.items))
	}
	return a, err
}
