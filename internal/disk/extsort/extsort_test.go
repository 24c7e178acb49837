package extsort

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/vfs"
)

func TestRecordsComeBackByWindowAtAnyBudget(t *testing.T) {
	const keys, windowShift, valueBits = 50_000, 8, 10
	for memory, spills := range map[int64]bool{0: true, 60_000: true, 8 << 20: false} {
		r := rand.New(rand.NewPCG(1, uint64(memory)))
		s, err := New[uint64](job.Env{FS: vfs.OS{}, Dir: t.TempDir(), Memory: memory, Threads: 3}, keys, windowShift, valueBits)
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		var want, got []uint64
		for _, key := range r.Perm(keys)[:keys/2] {
			value := r.Uint64N(1 << valueBits)
			want = append(want, uint64(key)<<valueBits|value)
			if err := s.Add(r.IntN(3), []uint64{uint64(key)}, []uint64{value}); err != nil {
				t.Fatal(err)
			}
		}
		var held [3]Window[uint64]
		err = s.Drain(t.Context(), func(worker int, w Window[uint64]) error {
			held[worker] = w
			return nil
		}, func(worker int) error {
			w := held[worker]
			if w.Before != uint64(len(got)) {
				t.Errorf("window %d is said to follow %d records, not %d", w.Index, w.Before, len(got))
			}
			for _, record := range slices.Sorted(slices.Values(w.Records)) {
				got = append(got, uint64(w.Index)<<(windowShift+valueBits)|record)
			}
			return nil
		})
		slices.Sort(want)
		if err != nil || !slices.Equal(got, want) || (s.file != nil) != spills {
			t.Errorf("with %d bytes: %d of %d records, spilled %v, %v", memory, len(got), len(want), s.file != nil, err)
		}
	}
}
