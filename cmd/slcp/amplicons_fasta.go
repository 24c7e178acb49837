package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/disk/spill"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

const (
	// productBlock is how many products wait in memory, and productBytes what the list and its two readers then hold.
	productBlock = 4096
	productBytes = 3 * productBlock * 64
	// lettersBytes is what reading their letters takes beyond the search.
	lettersBytes = 4 << 20
	fastaWidth   = 60
)

// productFile writes products as FASTA. They wait in a list until the search has ended, so that one scan reads them all.
// The nil one does nothing.
type productFile struct {
	query    *query
	products *spill.List[index.Amplicon]
	out      *sideFile
}

func (r *ampliconsRun) openFASTA() (*productFile, error) {
	if r.fasta == "" {
		return nil, nil
	}
	out, err := openSideFile(r.fasta)
	if err != nil {
		return nil, err
	}
	products := spill.New[index.Amplicon](job.Env{FS: vfs.OS{}, Dir: r.query.options.Work}, productBlock)
	return &productFile{query: r.query, products: products, out: out}, nil
}

func (f *productFile) bytes() int64 {
	if f == nil {
		return 0
	}
	return productBytes + lettersBytes
}

func (f *productFile) add(a index.Amplicon) error {
	if f == nil {
		return nil
	}
	return f.products.Append(a)
}

// write names each product as extract does a line of BED. The caller holds so many bytes.
func (f *productFile) write(ctx context.Context, pairs [][]byte, held int64) error {
	if f == nil {
		return nil
	}
	q, ahead, behind := f.query, f.products.NewReader(), f.products.NewReader()
	var unread error
	places := func(yield func(index.Place) bool) {
		for i := range f.products.Len() {
			a, err := ahead.At(i)
			if unread = cmp.Or(unread, err); err != nil || !yield(a.Place) {
				return
			}
		}
	}
	var text []byte
	visit := func(_ int, parts []index.Part) (err error) {
		for _, p := range parts {
			if text = text[:0]; p.Offset == 0 {
				a, unread := behind.At(p.Place)
				text, err = q.labels.Append(append(text, '>'), p.Record)
				text, err = appendRange(text, a.Place, pairs[a.Pair]), cmp.Or(err, unread)
			}
			if text = appendWrapped(text, p, fastaWidth); p.Last {
				text = append(text, '\n')
			}
			if _, unwritten := f.out.Write(text); err != nil || unwritten != nil {
				return cmp.Or(err, unwritten)
			}
		}
		return nil
	}
	if err := q.out.Flush(); err != nil { // the two may be one pipe
		return err
	}
	o := index.LetterOptions{Places: places, PerLetter: 2, Progress: q.progress}
	if err := errors.Join(q.index.ScanLetters(ctx, o, index.Sink[index.Part]{Visit: visit, Reserve: held + productBytes}), unread); err != nil {
		return err
	}
	return f.out.publish()
}

// appendRange ends the header of a product, after the name of its record.
func appendRange(dst []byte, p index.Place, pair []byte) []byte {
	dst = fmt.Appendf(dst, ":%d-%d", p.From+1, p.To)
	if p.Reverse {
		dst = append(dst, "/rc"...)
	}
	return fmt.Appendf(dst, " %s\n", pair)
}

func (f *productFile) close() {
	if f == nil {
		return
	}
	f.products.Close()
	f.out.close()
}
