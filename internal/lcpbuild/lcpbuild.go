// Package lcpbuild computes LCP information from a mapped CSA alone, by the irreducible
// LCP algorithm of Sirén, Sampled Longest Common Prefix Array (2010), sections 4 to 6.
//
// A scan finds the minimal values, in tasks by text range. Every other value follows from the next
// minimal one, so the huge values of identical genomes are never computed. There are three scans,
// and the quickest that fits the memory is chosen (choose.go).
//
// Where runs are long and the CSA has a ladder, a survey jumps from one minimal position to the
// next, and their matches jump too, in a few tens of steps for each run (survey.go).
//
// For DNA with short runs, passes give all short values at once (internal/csa/lines). A walk by LF
// then places them in the text, in n steps (lines.go). The left match of a long value is followed along
// that walk as a trail (trails.go). This takes 3n/4 + R bytes, in place of the CSA.
//
// The last needs no more than the CSA. It walks the text with Ψ (scanner.go), and where a position
// is minimal it follows the left match alongside until the two differ (match.go). It takes n steps, plus
// fewer than the sum of the minimal values:
//
//   - A left match in the same Ψ run as the scan needs no step.
//   - A table of k-mer ranges tells how the last k symbols of a match end, and those are the
//     steps that would miss the cache (kmers.go). Where runs are very long, k is 1.
//
// If the CSA is far larger than the cache and there is room, the steps read cards and not the CSA (walk.go).
// A match that outlives its range goes on as a pair, and a very long one is cut up
// by means of the anchors (pairs.go).
//
// The minimal values and their rows go to a log, about 6 bytes each (record.go), and the logs of
// shards can be mixed. Writing reads the log once and feeds every kind of LCP file, sorting samples by
// row on disk if they do not fit (write.go). The passes have the short values in row order, so where
// they serve a whole build those take 2 bytes in the log, and are not sorted.
package lcpbuild

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/slcp/slcp/internal/codec/succinct"
	"github.com/slcp/slcp/internal/csa/csafile"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/disk/worklog"
	"github.com/slcp/slcp/internal/query/store"
	"github.com/slcp/slcp/internal/sys/job"
)

// Options says which files to build.
type Options struct {
	Paths  map[store.Kind]string // where each kind is written; a shard needs only the keys
	Rate   uint64                // the most steps of a sampled lookup, and the q of plcp-sparse
	Layout succinct.Layout       // of sampled; the zero value gives the smallest
	// Samples, if not nil, takes the rows of the SA samples that the scan passes, and what it spells if it walks every symbol.
	Samples *worklog.Samples
	// Ladder, if not empty, is the path of the CSA's ladder, from stages.Ladder. The scan
	// uses it if it fits the memory. The files are the same either way.
	Ladder string
}

// Build scans the CSA and writes the files durably. Finished text windows go to the log
// at logPath, which a later call takes up and the caller removes. It reports n symbols
// of progress for the scan and n more for the files.
func Build(ctx context.Context, env job.Env, csa *csafile.CSA, o Options, logPath string) (stats store.LCPStats, err error) {
	s, err := newScanning(env, csa, o)
	if err != nil {
		return stats, err
	}
	// The table gives the short values by row, so the log need not, unless it has begun to.
	if o.has(store.Sampled) && !o.has(store.DAC) && s.linesPay(s.windows) && !worklog.Begun(logPath, s.key(csa)) {
		s.leastWithRow = shortCap
	}
	err = s.withLog(ctx, logPath, func() error {
		if err := s.scan(ctx, 0, s.windows); err != nil {
			return err
		}
		stats, err = s.write(ctx)
		return err
	})
	return stats, err
}

// ScanShard does one of shards equal parts of the scan, numbered from 0, into the log
// at logPath. It reports that part's symbols as progress.
func ScanShard(ctx context.Context, env job.Env, csa *csafile.CSA, o Options, logPath string, shard, shards int) error {
	if shard < 0 || shard >= shards {
		return fmt.Errorf("there is no shard %d of %d: they are numbered from 0", shard, shards)
	}
	s, err := newScanning(env, csa, o)
	if err != nil {
		return err
	}
	return s.withLog(ctx, logPath, func() error { return s.scan(ctx, s.windows*shard/shards, s.windows*(shard+1)/shards) })
}

// Gather writes the files from the logs of all shards, or from the whole log of a Build.
// It reports n symbols of progress. The CSA does not become resident.
func Gather(ctx context.Context, env job.Env, csa *csafile.CSA, o Options, logPaths []string) (stats store.LCPStats, err error) {
	if len(logPaths) == 0 {
		return stats, errors.New("no shards to gather")
	}
	s, err := newScanning(env, csa, o)
	if err != nil {
		return stats, err
	}
	books := job.NewLedger(env)
	if s.leastWithRow = shortCap; !worklog.Begun(logPaths[0], s.key(csa)) {
		s.leastWithRow = 0
	} else if err := books.Reserve("the table of short LCP values", 0, s.tableMemory()); err != nil {
		return stats, err
	}
	books.Take(csa.File.Size()) // as if it were resident for a scan
	s.env = books.Spare()
	if s.log, err = worklog.Join(ctx, s.env.Threads, logPaths, s.key(csa), s.windows); err != nil {
		return stats, err
	}
	err = s.closingLog(func() error {
		for window := range s.windows {
			if !s.log.Has(window) {
				lo, _ := s.window(window)
				return fmt.Errorf("no shard covers text position %d of %d: one is missing, unfinished or damaged; run it and gather again", lo, s.n)
			}
		}
		stats, err = s.write(ctx)
		return err
	})
	return stats, err
}

func newScanning(env job.Env, csa *csafile.CSA, o Options) (*scanning, error) {
	l, err := newLayout(csa, o)
	return &scanning{layout: l, env: env, csa: csa, options: o}, err
}

func (s *scanning) withLog(ctx context.Context, path string, work func() error) (err error) {
	if s.log, err = worklog.Open(ctx, s.env, path, s.key(s.csa), s.windows); err != nil {
		return err
	}
	return s.closingLog(work)
}

// closingLog does some work, and then frees all that the scanning holds.
func (s *scanning) closingLog(work func() error) (err error) {
	defer func() {
		s.table.Close()
		err = errors.Join(err, s.log.Close())
	}()
	defer s.csa.File.Recover(&err, frame.Enter())
	return work()
}

func (o Options) has(kind store.Kind) bool {
	_, ok := o.Paths[kind]
	return ok
}

func (o Options) check() error {
	for kind := range o.Paths {
		if !slices.Contains(store.LCPKinds, kind) {
			return fmt.Errorf("%q is not an LCP kind", kind)
		}
		if kind.UsesRate() && (o.Rate == 0 || o.Rate > store.MaxLCPRate) {
			return fmt.Errorf("the LCP sample rate must be from 1 to %d", store.MaxLCPRate)
		}
	}
	return nil
}
