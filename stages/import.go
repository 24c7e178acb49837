package stages

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"sync"

	"github.com/cespare/xxhash/v2"

	"github.com/slcp/slcp/diskbwt"
	"github.com/slcp/slcp/internal/csa/psi"
	"github.com/slcp/slcp/internal/input/foreign"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
	"github.com/slcp/slcp/internal/sys/par"
)

// Import writes to path the CSA of another tool's BWT, and returns the BWT's fingerprint.
// Once the BWT is read, it reports n symbols of progress while it finds the sequences.
func Import(ctx context.Context, env job.Env, in *foreign.Reader, g job.Geometry, path string) (fingerprint uint64, err error) {
	env = job.Complete(env, filepath.Dir(path))
	env.Threads, _ = env.Workers(5<<g.WindowShift + psi.WorkerMemory(g.WindowShift))
	out, err := diskbwt.NewWriter(env, in.Alphabet(), g)
	if err != nil {
		return 0, err
	}
	defer out.Close()
	if fingerprint, err = readWindows(ctx, env.Threads, in, g, out.BWT.PutBWT); err != nil {
		return 0, err
	}
	return fingerprint, out.CommitBWT(ctx, path)
}

// Fingerprint returns what Import would, and writes nothing.
func Fingerprint(ctx context.Context, in *foreign.Reader, g job.Geometry) (uint64, error) {
	return readWindows(ctx, 1, in, g, func(int, int, []byte, []uint32) error { return nil })
}

// readWindows has the workers take turns at reading a window, which each then puts.
func readWindows(ctx context.Context, threads int, in *foreign.Reader, g job.Geometry, put func(worker, window int, codes []byte, markers []uint32) error) (uint64, error) {
	w := &windower{in: in, buffer: make([]foreign.Run, 4096), hash: xxhash.NewWithSeed(uint64(in.Alphabet()))}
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
	hash         *xxhash.Digest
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
	_, _ = w.hash.Write(codes) // never fails
	_, _ = w.hash.Write(mem.Cast[byte](markers))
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
