package stages

import (
	"context"
	"fmt"
	"slices"

	"github.com/slcp/slcp/internal/codec/digest"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// Digest reads the text of a CSA, and returns the digest that Ingest would have taken.
func Digest(ctx context.Context, env job.Env, path string) (all digest.Digest, err error) {
	err = withScan(env, path, func(env job.Env, csa *csafile.CSA) (err error) {
		defer csa.File.Recover(&err, frame.Enter())
		if err := csa.File.Load(ctx, env.Threads); err != nil {
			return err
		}
		size := walk.Lanes << csa.Geometry.AnchorShift
		each := walk.ReaderMemory + 3*int64(size)
		threads := env.Workers(each)
		books := job.NewLedger(env)
		books.Release(csa.File.Size()) // the speller pays for it
		speller, err := ladder.TrySpeller(ctx, books.Spare(), under(csa), csa.Runs, csa.Geometry, int64(threads)*each)
		if err != nil {
			return err
		}
		defer speller.Close()
		workers := make([]*digester, threads)
		return par.Ordered(ctx, threads, int((csa.Text.Len()+walk.Lanes-1)/walk.Lanes), func(worker, task int) error {
			if workers[worker] == nil {
				workers[worker] = &digester{speller: speller, reader: walk.NewReader(csa.BWT, csa.Text), symbols: make([]uint16, size)}
			}
			first := uint64(task) * walk.Lanes
			env.Advance(workers[worker].take(csa, first, min(first+walk.Lanes, csa.Text.Len())))
			return nil
		}, func(worker, _ int) error {
			all = all.Then(workers[worker].digest)
			return nil
		})
	})
	return all, err
}

type digester struct {
	speller *ladder.Speller // or nil
	reader  *walk.Reader
	symbols []uint16
	codes   []byte
	digest  digest.Digest
}

// take digests the pieces [first, end), and returns how many symbols they span.
func (d *digester) take(csa *csafile.CSA, first, end uint64) uint64 {
	lo, last := csa.Text.Piece(first).Start, csa.Text.Piece(end-1)
	length := last.Start + last.Len - lo
	var pieces []walk.Lane // placed in codes
	for k := first; k < end; k++ {
		p := csa.Text.Piece(k)
		pieces = append(pieces, walk.Lane{Start: p.Start - lo, Len: p.Len, Row: p.Row})
	}
	if d.speller != nil {
		d.codes = slices.Grow(d.codes[:0], int(length))[:length]
		d.speller.Read(d.codes, pieces)
	} else {
		d.reader.Read(lo, lo+length, nil, d.symbols)
		d.codes = appendCodes(d.codes[:0], d.symbols[:length])
	}
	chain := digest.NewChain(digest.Digest{})
	for _, p := range pieces {
		chain.Add(digest.Of(d.codes[p.Start:][:p.Len], p.Len < 1<<csa.Geometry.AnchorShift))
	}
	d.digest = chain.Digest()
	return length
}

func appendCodes(codes []byte, symbols []uint16) []byte {
	for _, symbol := range symbols {
		codes = append(codes, byte(symbol-1))
	}
	return codes
}

// CheckStrands fails unless each odd sequence of a CSA looks like the reverse complement of
// the one before. It compares all lengths and letter counts, and some text of up to 256 pairs.
func CheckStrands(env job.Env, path string) error {
	return withScan(env, path, func(_ job.Env, csa *csafile.CSA) (err error) {
		defer csa.File.Recover(&err, frame.Enter())
		count := func(code uint16) uint64 { return csa.BWT.C(code+2) - csa.BWT.C(code+1) }
		if csa.Alphabet != alphabet.DNA || csa.Sequences%2 == 1 || count(0) != count(3) || count(1) != count(2) {
			return fmt.Errorf("its %d sequences do not hold both strands of DNA", csa.Sequences)
		}
		reader := walk.NewReader(csa.BWT, csa.Text)
		read := func(position, length uint64) []byte {
			symbols := make([]uint16, length)
			reader.Read(position, position+length, nil, symbols)
			return appendCodes(nil, symbols)
		}
		for pair := range csa.Sequences / 2 {
			length := csa.Text.Length(2 * pair)
			ok := length == csa.Text.Length(2*pair+1)
			if ok && pair%(csa.Sequences/512+1) == 0 {
				some := min(length, 64)
				other := read(csa.Text.Start(2*pair+1), some)
				alphabet.ReverseComplement(other)
				ok = string(other) == string(read(csa.Text.Start(2*pair)+length-some, some))
			}
			if !ok {
				return fmt.Errorf("sequence %d is not the reverse complement of the one before", 2*pair+2)
			}
		}
		return nil
	})
}
