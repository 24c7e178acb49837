package segment

import (
	"context"
	"slices"

	"github.com/slcp/slcp/internal/input/alphabet"
	"github.com/slcp/slcp/internal/query/arrays"
	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/par"
)

// gaps is the runs of N. One ends in a row that starts with N but not NN, and starts in one that
// starts with N and has no N before it.
type gaps struct {
	source *arrays.Source
	rows   arrays.Rows // that start with N
	count  uint64
}

func countGaps(source *arrays.Source) (g gaps, err error) {
	g.source = source
	if source.CSA.Alphabet != alphabet.DNA {
		return g, nil
	}
	if g.rows, err = source.RowsOf([]byte("N")); err != nil {
		return g, err
	}
	nn, err := source.RowsOf([]byte("NN"))
	g.count = g.rows.Len() - nn.Len()
	return g, err
}

// request is the scan that finds their starts, beside some bytes.
func (g gaps) request(held int64) arrays.Request {
	return arrays.Request{Arrays: []arrays.Array{arrays.BWT}, From: g.rows.From, To: g.rows.To, Reserve: held + 16*int64(g.count)}
}

// fits checks that the budget has room for find beside some bytes, and then for a table.
func (g gaps) fits(env job.Env, held, tableBytes int64) error {
	if g.count == 0 {
		return arrays.Hold(env.Memory, held+tableBytes)
	}
	needs := arrays.Needs{Resident: arrays.SuffixFiles(g.source.Index), Fixed: held + tableBytes}
	_, err := needs.Fit(g.source.Index, env)
	return arrays.Worst(err, g.source.Fits(env, g.request(held)))
}

// find returns the first and the last position of each.
func (g gaps) find(ctx context.Context, env job.Env, held int64) (firsts, lasts []uint64, err error) {
	if g.count == 0 {
		return nil, nil, nil
	}
	ends := make([]uint64, g.count, 2*g.count)
	for i := range ends {
		ends[i] = g.rows.From + uint64(i)
	}
	request := g.request(held)
	request.Visit = func(b *arrays.Block) error {
		for i, letter := range b.Values[0] {
			if letter != 'N' {
				ends = append(ends, b.Start+uint64(i))
			}
		}
		return nil
	}
	if err = g.source.Scan(ctx, env, request); err == nil {
		err = locate(ctx, env.Threads, g.source, ends)
	}
	lasts, firsts = ends[:g.count], ends[g.count:]
	slices.Sort(firsts)
	slices.Sort(lasts)
	return firsts, lasts, err
}

// locate replaces rows by their text positions.
func locate(ctx context.Context, threads int, source *arrays.Source, rows []uint64) error {
	const task = 4096
	return par.For(ctx, threads, (len(rows)+task-1)/task, func(_, i int) error {
		return source.Lookup(arrays.SA, rows[i*task:min((i+1)*task, len(rows))])
	})
}
