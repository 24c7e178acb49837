package merge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/slcp/slcp/internal/csa/rank"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/sys/job"
)

const (
	// A round is a sixteenth of the ranking, but from about two seconds' work to a quarter of a minute's.
	fewestRounds              = 16
	leastWindows, mostWindows = 48, 256 // of symbols, for each thread
	// One whose checkpoint costs in proportion to large is longer, up to five minutes' work at the slowest.
	longestWindows = 1024
	// symbolsPerRun bounds the rows that are kept, and roundPerRun the symbols whose corners
	// wait to be sorted. That keeps both in proportion to the runs.
	symbolsPerRun, roundPerRun = 4, 16
	// The pieces of a round take at most 1/roundShare of the allowance.
	roundShare = 4
)

// pieces is the pieces [first, end) of the smaller CSA.
type pieces struct{ first, end uint64 }

// ranked is a file of the ranks of some pieces.
type ranked struct {
	path string
	pieces
	rank uint64 // at the start of the first
	size int64
}

const rankedParams = 5

// checkpointName matches what follows the name of the result in that of a checkpoint.
var checkpointName = regexp.MustCompile(`^-(ranks-\d+-\d+\.ckpt|windows\.log)(\.part)?$`)

func (m *merger) stem() string { return strings.TrimSuffix(m.path, ".ckpt") }

func (m *merger) rankedPath(p pieces) string {
	return fmt.Sprintf("%s-ranks-%d-%d.ckpt", m.stem(), p.first, p.end)
}

// commit ends a file of ranks.
func (m *merger) commit(out *frame.TableWriter, p pieces, rank uint64) (ranked, error) {
	if err := out.Commit(m.a.File.ID, m.b.File.ID, p.first, p.end, rank); err != nil {
		return ranked{}, err
	}
	info, err := os.Stat(m.rankedPath(p))
	if err != nil {
		return ranked{}, err
	}
	return ranked{m.rankedPath(p), p, rank, info.Size()}, nil
}

// describe returns what a file of a kind holds, if it belongs to this merge.
func (m *merger) describe(path, kind string) (ranked, error) {
	table, err := frame.OpenTable(path, kind, rankedParams)
	if err != nil {
		return ranked{}, err
	}
	defer func() { _ = table.Close() }() // only read
	p := table.Params
	if p[0] != m.a.File.ID || p[1] != m.b.File.ID {
		return ranked{}, fmt.Errorf("%s is not a shard of these two indexes in this order; make it again from them", path)
	}
	return ranked{path, pieces{p[2], p[3]}, p[4], table.Size()}, nil
}

// openShards returns files that cover all the pieces, from the last to the first.
func (m *merger) openShards(paths []string) ([]ranked, error) {
	files := make([]ranked, len(paths))
	for i, path := range paths {
		var err error
		if files[i], err = m.describe(path, cornersKind); err != nil {
			return nil, err
		}
	}
	chain := chainOf(files, pieces{0, m.small.Text.Len()})
	if end := reach(chain, m.small.Text.Len()); end > 0 {
		p := m.small.Text.Piece(end - 1)
		return nil, fmt.Errorf("no shard covers text position %d of %s: one is missing or from another number of shards; run it and gather again",
			p.Start, m.small.File.Path)
	}
	return chain, nil
}

// chainOf returns files that follow each other from the end of some pieces, as far as they go.
func chainOf(files []ranked, all pieces) (chain []ranked) {
	slices.SortFunc(files, func(a, b ranked) int { return cmp.Or(cmp.Compare(b.end, a.end), cmp.Compare(a.first, b.first)) })
	for _, file := range files {
		if file.end == reach(chain, all.end) && all.first <= file.first && file.first < file.end {
			chain = append(chain, file)
		}
	}
	return chain
}

// reach returns the first piece of a chain that leads down from end.
func reach(chain []ranked, end uint64) uint64 {
	if len(chain) == 0 {
		return end
	}
	return chain[len(chain)-1].first
}

func (m *merger) checkpoints() (paths []string, err error) {
	dir, stem := filepath.Split(m.stem())
	entries, err := os.ReadDir(filepath.Join(dir, "."))
	for _, entry := range entries {
		if rest, ok := strings.CutPrefix(entry.Name(), stem); ok && checkpointName.MatchString(rest) {
			paths = append(paths, dir+entry.Name())
		}
	}
	return paths, err
}

// removeCheckpoints removes all but those that are wanted.
func (m *merger) removeCheckpoints(wanted []string) error {
	paths, err := m.checkpoints()
	for _, path := range paths {
		if !slices.Contains(wanted, path) {
			err = errors.Join(err, m.env.FS.Remove(path))
		}
	}
	return err
}

// resume returns the sound checkpoints of a kind that an earlier run left of some pieces,
// and reports their progress. It removes the others.
func (m *merger) resume(ctx context.Context, kind string, all pieces, progress job.Meter) ([]ranked, error) {
	paths, err := m.checkpoints()
	if err != nil {
		return nil, err
	}
	var files []ranked
	for _, path := range paths {
		file, err := m.describe(path, kind)
		if err == nil {
			_, err = frame.Check(ctx, path, m.env.Threads)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil && path == m.rankedPath(file.pieces) {
			files = append(files, file)
		}
	}
	chain, wanted := chainOf(files, all), []string{m.logPath()}
	for _, file := range chain {
		wanted = append(wanted, file.path)
	}
	progress(m.symbolsIn(pieces{reach(chain, all.end), all.end}))
	return chain, m.removeCheckpoints(wanted)
}

// start returns the text position of a piece, or the length of the text for the one past the last.
func (m *merger) start(piece uint64) uint64 {
	if piece == m.small.Text.Len() {
		return m.small.Symbols
	}
	return m.small.Text.Piece(piece).Start
}

func (m *merger) symbolsIn(p pieces) uint64 { return m.start(p.end) - m.start(p.first) }

// windowOfEachThread is the unit of symbols in which rounds are measured.
func (m *merger) windowOfEachThread() uint64 { return uint64(m.env.Threads) << m.geometry.WindowShift }

// roundSymbols returns how many of so many symbols a round takes. worth is how many make up for
// what it costs whatever its length, such as a pass over all the windows of large.
func (m *merger) roundSymbols(symbols, worth uint64) uint64 {
	window := m.windowOfEachThread()
	usual := min(symbols/fewestRounds, roundPerRun*(m.a.Runs+m.b.Runs), mostWindows*window)
	return max(usual, leastWindows*window, min(worth, longestWindows*window))
}

// nextRound returns the pieces to rank after a chain, and the rank at their end if it is known.
func (m *merger) nextRound(chain []ranked, all pieces, worth uint64) (next pieces, last uint64) {
	symbols := m.roundSymbols(m.symbolsIn(all), worth)
	count := uint64(float64(symbols)/float64(m.small.Symbols)*float64(m.small.Text.Len())) + 1
	count = min(count, max(uint64(m.books.Left())/roundShare/rank.PieceBytes, leastWindows))
	next.end, last = reach(chain, all.end), rank.Unknown
	left := next.end - all.first
	rounds := max((left+count/2)/count, 1)
	next.first = next.end - left/rounds
	if len(chain) > 0 {
		last = chain[len(chain)-1].rank
	}
	return next, last
}
