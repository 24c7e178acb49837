package merge_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/merge"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/testkit/hunt"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// A trial is one case of the hunt: two CSAs, and where their merge goes.
type trial struct {
	*hunt.Case
	halves
	path  string
	least int64 // allowance
	long  bool  // it has several rounds, and is stopped
}

func TestHunt(t *testing.T) {
	hunt.Run(t, 100, func(c *hunt.Case) {
		m := &trial{Case: c, path: filepath.Join(c.TempDir(), "both"), long: hunt.Note(c, "long", c.OneIn(8))}
		size, g := c.Symbols(), c.Geometry()
		if m.long {
			size, g.WindowShift = 16_000+c.IntN(16_000), 6
		}
		collection := c.Collection(size)
		at := m.drawCut(&collection)
		m.halves = cut(c.T, collection, at, g)
		m.least = m.leastMemory(c.T)
		if collection.Alphabet == alphabet.DNA && c.OneIn(3) {
			if hunt.Note(c, "the first has a text:", c.OneIn(2)) {
				leaveText(c.T, m.a, m.a.File.ID, collection.Sequences[:at])
			} else {
				leaveText(c.T, m.b, m.b.File.ID, collection.Sequences[at:])
			}
		}
		if !m.long && c.OneIn(5) {
			m.inShards()
		} else {
			m.inJobs()
		}
		m.check(c.T, m.path)
	})
}

// drawCut returns the first sequence of the second CSA. It makes two of a single one.
func (m *trial) drawCut(c *naive.Collection) int {
	if only := c.Sequences[0]; len(c.Sequences) == 1 {
		half := len(only) / 2
		c.Sequences = [][]byte{only[:half+m.Size(0, half)], only[half-m.Size(0, half):]}
	}
	count := len(c.Sequences)
	if m.long {
		return count / 2
	}
	return hunt.Note(m.Case, "cut at", hunt.Pick(m.Case, 1, count/2, count-1, 1+m.IntN(count-1)))
}

func (m *trial) drawEnv() job.Env {
	env := newEnv(m.T)
	if env.Threads = m.Threads(); m.long {
		env.Threads = 1 + env.Threads/4 // a round grows with them
	}
	env.Memory = hunt.Note(m.Case, "memory", m.least+hunt.Pick(m.Case, 0, int64(m.Size(1, 1<<20)), m.Int64N(2*m.least), 1<<24))
	return env
}

func (m *trial) inShards() {
	shards := make([]string, hunt.Note(m.Case, "shards", m.Size(1, 7)))
	dir := m.TempDir()
	for shard := range shards {
		shards[shard] = filepath.Join(dir, fmt.Sprint(shard))
		m.Must(merge.Shard(m.Context(), m.drawEnv(), shards[shard], m.a, m.b, shard, len(shards)))
	}
	m.Shuffle(len(shards), func(i, j int) { shards[i], shards[j] = shards[j], shards[i] })
	m.Must(merge.Gather(m.Context(), m.drawEnv(), m.path, m.a, m.b, shards))
}

// inJobs may stop the merge at some points. It goes on in the same way or in another.
func (m *trial) inJobs() {
	const chosen = "as chosen"
	ways := slices.Concat(merge.Ways, []string{chosen, chosen})
	way, all := hunt.Pick(m.Case, ways...), int64(min(m.a.Symbols, m.b.Symbols))
	stops := hunt.Pick(m.Case, 0, 0, 0, 1)
	if m.long {
		stops = 1 + m.IntN(3)
	}
	for ; ; stops-- {
		stop, env := m.Int64N(all), m.drawEnv()
		ctx, cancel := context.WithCancel(m.Context())
		var reported atomic.Int64
		env.Progress = func(symbols int64) {
			if reported.Add(symbols) > stop && stops > 0 {
				cancel()
			}
		}
		var err error
		if hunt.Note(m.Case, "way", way) == chosen {
			err = merge.Merge(ctx, env, m.path, m.a, m.b)
		} else {
			err = merge.MergeBy(ctx, env, m.path, m.a, m.b, way)
		}
		cancel()
		if stops == 0 || !errors.Is(err, context.Canceled) {
			m.Must(err)
			if reported.Load() != all {
				m.Errorf("it reports %d of %d symbols", reported.Load(), all)
			}
			return
		}
		hunt.Note(m.Case, "stopped at", stop)
		way = hunt.Pick(m.Case, way, way, hunt.Pick(m.Case, ways...))
	}
}
