package ladder_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/csa/ladder"
	"github.com/slcp/slcp/internal/disk/frame"
	"github.com/slcp/slcp/internal/testkit/naive"
)

// Bands are wide, so that walks stay long at one level, and glide or take laps.
func TestExactRepeatsAgreeWithSorting(t *testing.T) {
	spilled, passedByTracks := 0, 0
	for seed := range 16 {
		onCSA(t, seed, naive.ExactRepeats(uint64(seed), 6000), &spilled, func(t trial) {
			t.shape = ladder.Shape{BandShift: 6 + t.r.Uint64N(4), Context: 1 + t.r.Uint64N(8), Ratio: 2 + t.r.Uint64N(4), Levels: 1 + t.r.Uint64N(3)}
			t.Run(fmt.Sprint(seed, t.shape), func(inner *testing.T) {
				t.T = inner
				t.run()
				passedByTracks += t.glideAndTrack()
			})
		})
	}
	if passedByTracks == 0 {
		t.Error("no row has followed a track")
	}
}

// glideAndTrack checks that glides change no byte, and tracks no position. It counts the rows that are on a track.
func (t trial) glideAndTrack() (onTracks int) {
	var ids [2]uint64
	path := filepath.Join(t.TempDir(), "ladder")
	for i, rounds := range []int{1 << 30, 2} {
		restore := ladder.SetGlideRounds(rounds)
		err := ladder.Build(t.Context(), t.env, t.csa, t.shape, path, "")
		restore()
		t.must(err)
		ids[i], err = frame.ReadID(path)
		t.must(err)
	}
	if ids[0] != ids[1] {
		t.Error("glides change the ladder")
	}
	l, err := ladder.Open(path, t.csa)
	t.must(err)
	defer func() { t.must(l.Close()) }()
	cursor := new(ladder.Cursor)
	for positions := range slices.Chunk(t.want.SA, 100) {
		var rows []uint64
		for _, position := range positions {
			rows = append(rows, t.want.ISA[position])
		}
		l.LearnTracks(cursor, rows)
		for i, row := range rows {
			next, passed := cursor.FollowTracks(row)
			if next != t.want.ISA[positions[i]+passed] {
				t.Fatalf("a track takes row %d to %d in %d steps", row, next, passed)
			}
			onTracks += int(min(passed, 1))
		}
		l.SA(cursor, rows)
		for i, position := range rows {
			if position != ladder.Lost && position != positions[i] {
				t.Fatalf("SA gives %d for position %d", position, positions[i])
			}
		}
	}
	return onTracks
}
