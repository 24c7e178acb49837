package analysis

import (
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/par"
)

// stretch is the text positions [from, to), which a marker or an N follows. It may be empty.
type stretch struct{ from, to, sequence uint64 }

// stretches says where words may lie. It is found without walking the text.
type stretches struct {
	list    []stretch
	starts  []uint64 // of each sequence, and n
	strands uint64
	buckets []uint32 // the first stretch that reaches each 1<<shift positions
	shift   uint
}

// stretchBytes bounds what a sequence or a run of N costs.
const stretchBytes = 56

func (s *stretches) bytes() int64 { return stretchBytes * int64(len(s.list)) }

func findStretches(ctx context.Context, env Env, x *index.Index) (*stretches, error) {
	info := x.Info()
	if err := requireLCP(info); err != nil {
		return nil, err
	}
	gapStarts, gapEnds, err := findGaps(ctx, env, x)
	if err != nil {
		return nil, err
	}
	count := info.Sequences + uint64(len(gapStarts))
	s := &stretches{list: make([]stretch, 0, count), starts: make([]uint64, 0, info.Sequences+1), strands: info.Sequences / info.Records}
	for i := range info.Records {
		record, err := x.Record(i)
		if err != nil {
			return nil, err
		}
		for strand := range s.strands {
			from, sequence := record.Start+strand*(record.Length+1), uint64(len(s.starts))
			marker := from + record.Length
			s.starts = append(s.starts, from)
			for len(gapStarts) > 0 && gapStarts[0] < marker {
				s.list = append(s.list, stretch{from, gapStarts[0], sequence})
				from = gapEnds[0] + 1
				gapStarts, gapEnds = gapStarts[1:], gapEnds[1:]
			}
			s.list = append(s.list, stretch{from, marker, sequence})
		}
	}
	s.starts = append(s.starts, x.Len())
	s.shift = bucketShift(x.Len() / count)
	for i, one := range s.list {
		for uint64(len(s.buckets))<<s.shift <= one.to {
			s.buckets = append(s.buckets, uint32(i))
		}
	}
	return s, nil
}

// bucketShift gives a stretch of the mean length two to four buckets.
func bucketShift(mean uint64) uint { return uint(max(bits.Len64(mean), 2) - 2) }

// findGaps returns the first and the last position of each run of N. A run ends in a row
// that starts with N but not NN, and starts in one that starts with N and has no N before it.
func findGaps(ctx context.Context, env Env, x *index.Index) (firsts, lasts []uint64, err error) {
	info, rows := x.Info(), make([]index.Rows, 2)
	if info.Alphabet == alphabet.DNA.String() {
		if rows, err = x.Find([]byte("N"), []byte("NN")); err != nil {
			return nil, nil, err
		}
	}
	count := rows[0].Len() - rows[1].Len()
	need := stretchBytes*int64(info.Sequences+count) + info.Bytes["names"]
	if count > 0 {
		need += info.Bytes["csa"] + suffixBytes(x)
	}
	if err := arrays.Hold(env.Memory, need); err != nil || count == 0 {
		return nil, nil, err
	}
	ends := make([]uint64, count, 2*count)
	for i := range ends {
		ends[i] = rows[0].From + uint64(i)
	}
	err = x.Scan(ctx, index.Scan{
		Arrays: []index.Array{index.BWT}, From: rows[0].From, To: rows[0].To, Reserve: 16 * int64(count),
		Visit: func(b *index.Block) error {
			for i, letter := range b.Values[0] {
				if letter != 'N' {
					ends = append(ends, b.Start+uint64(i))
				}
			}
			return nil
		},
	})
	if err == nil {
		err = locate(ctx, env, x, ends)
	}
	lasts, firsts = ends[:count], ends[count:]
	slices.Sort(firsts)
	slices.Sort(lasts)
	return firsts, lasts, err
}

// locate replaces rows by their text positions.
func locate(ctx context.Context, env Env, x *index.Index, rows []uint64) error {
	const task = 4096
	return par.For(ctx, env.Threads, (len(rows)+task-1)/task, func(_, i int) error {
		part := rows[i*task : min((i+1)*task, len(rows))]
		return x.Batch(index.SA, part, part)
	})
}

// reaching returns the first stretch that does not end before a position.
func (s *stretches) reaching(position uint64) int {
	i := int(s.buckets[position>>s.shift])
	for s.list[i].to < position {
		i++
	}
	return i
}

// over yields the part of a block's positions that each stretch holds, if any.
func (s *stretches) over(b *index.Block) iter.Seq2[stretch, [2]uint64] {
	return func(yield func(stretch, [2]uint64) bool) {
		end := b.Start + uint64(len(b.Values[0]))
		for _, one := range s.list[s.reaching(b.Start):] {
			from, to := max(one.from, b.Start), min(one.to, end)
			if from >= end || from < to && !yield(one, [2]uint64{from, to}) {
				return
			}
		}
	}
}
