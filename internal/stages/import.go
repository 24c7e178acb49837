package stages

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Import writes to path the CSA of another tool's BWT, and returns the BWT's fingerprint, which the CSA has been shown to have.
// Once the BWT is read, it reports n symbols of progress while it finds the sequences.
func Import(ctx context.Context, env job.Env, in *foreign.Reader, g job.Geometry, path string) (fingerprint uint64, err error) {
	env.Threads = env.Workers(5<<g.WindowShift + psi.WorkerMemory(g.WindowShift))
	out, err := csafile.NewWriter(env, in.Alphabet(), g)
	if err != nil {
		return 0, err
	}
	defer out.Close()
	if fingerprint, err = readWindows(ctx, env.Threads, in, g, out.BWT.PutBWT); err != nil {
		return 0, err
	}
	if err := out.CommitBWT(ctx, path); err != nil {
		return 0, err
	}
	return fingerprint, withCSA(path, func(csa *csafile.CSA) error { return checkImported(ctx, env, csa, fingerprint) })
}

// checkImported reads the BWT of a CSA back, and fails unless it has the fingerprint.
func checkImported(ctx context.Context, env job.Env, csa *csafile.CSA, fingerprint uint64) (err error) {
	defer csa.File.Recover(&err, frame.Enter())
	type window struct {
		symbols []uint16
		codes   []byte
		markers []uint32
	}
	books := job.NewLedger(env)
	books.Take(csa.File.Size())
	threads := books.Hire(7 << csa.Geometry.WindowShift)
	workers, hash := make([]window, threads), newWindowHash(csa.Alphabet)
	err = par.Ordered(ctx, threads, csa.Geometry.Windows(csa.Symbols), func(worker, i int) error {
		w := &workers[worker]
		lo, hi := csa.Geometry.Window(i, csa.Symbols)
		w.symbols = slices.Grow(w.symbols[:0], int(hi-lo))[:hi-lo]
		csa.BWT.BWT(w.symbols, lo)
		codes, markers := slices.Grow(w.codes[:0], len(w.symbols))[:len(w.symbols)], w.markers[:0]
		for offset, symbol := range w.symbols {
			if codes[offset] = byte(symbol - 1); symbol == 0 {
				markers = append(markers, uint32(offset))
			}
		}
		w.codes, w.markers = codes, markers
		return nil
	}, func(worker, _ int) error {
		hash.add(workers[worker].codes, workers[worker].markers)
		return nil
	})
	csa.File.Require(err != nil || hash.Sum64() == fingerprint, "it does not hold the BWT that was read")
	return err
}

// windowHash makes the fingerprint of a BWT.
type windowHash struct{ *xxhash.Digest }

func newWindowHash(a alphabet.Alphabet) windowHash { return windowHash{xxhash.NewWithSeed(uint64(a))} }

func (h windowHash) add(codes []byte, markers []uint32) {
	_, _ = h.Write(codes) // never fails
	_, _ = h.Write(mem.Cast[byte](markers))
}

// Fingerprint returns what Import would, and writes nothing.
func Fingerprint(ctx context.Context, in *foreign.Reader, g job.Geometry) (uint64, error) {
	return readWindows(ctx, 1, in, g, func(int, int, []byte, []uint32) error { return nil })
}

// readWindows has the workers take turns at reading a window, which each then puts.
func readWindows(ctx context.Context, threads int, in *foreign.Reader, g job.Geometry, put func(worker, window int, codes []byte, markers []uint32) error) (uint64, error) {
	w := &windower{in: in, buffer: make([]foreign.Run, 4096), hash: newWindowHash(in.Alphabet())}
	err := par.For(ctx, threads, threads, func(_, worker int) (err error) {
		codes, markers := make([]byte, 0, 1<<g.WindowShift), []uint32(nil)
		for window := 0; ctx.Err() == nil; {
			if window, codes, markers, err = w.next(codes[:0], markers[:0]); err != nil || len(codes) == 0 {
				return err
			}
			if err := put(worker, window, codes, markers); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
	return w.hash.Sum64(), err
}

// windower spells runs out as windows.
type windower struct {
	mu           sync.Mutex
	in           *foreign.Reader
	buffer, runs []foreign.Run
	err          error
	windows      int
	hash         windowHash
}

// next fills codes to its capacity, or as far as the BWT goes.
func (w *windower) next(codes []byte, markers []uint32) (window int, _ []byte, _ []uint32, _ error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for len(codes) < cap(codes) && (len(w.runs) > 0 || w.err == nil) {
		if len(w.runs) == 0 {
			var count int
			count, w.err = w.in.Read(w.buffer)
			w.runs = w.buffer[:count]
			continue
		}
		run, from := &w.runs[0], len(codes)
		codes = codes[:from+int(min(run.Length, int64(cap(codes)-from)))]
		fill(codes[from:], byte(run.Symbol-1))
		for i := from; run.Symbol == 0 && i < len(codes); i++ {
			markers = append(markers, uint32(i))
		}
		run.Length -= int64(len(codes) - from)
		if run.Length == 0 {
			w.runs = w.runs[1:]
		}
	}
	if w.err != nil && !errors.Is(w.err, io.EOF) {
		return 0, nil, nil, w.err
	}
	w.hash.add(codes, markers)
	w.windows++
	return w.windows - 1, codes, markers, nil
}

// fill sets every code. It doubles what it has set, so that a long run costs little more than a copy.
func fill(codes []byte, code byte) {
	const short = 16
	for i := range min(len(codes), short) {
		codes[i] = code
	}
	for done := short; done < len(codes); done *= 2 {
		copy(codes[done:], codes[:done])
	}
}
