package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/slcp/slcp/index"
	"github.com/slcp/slcp/internal/query/store"
)

// point is the cost of random lookups on one thread. The kind store.Samples stands for locate.
type point struct {
	kind            store.Kind
	saRate, lcpRate uint64
	ladder          bool
	own, whole      float64 // bytes of the kind, and with the CSA, the SA samples and any ladder
	single, batch   float64 // microseconds
}

// time measures a point on an index of the chosen files, and adds it to a list.
func (l *lab) time(list *[]point, p point, chosen files) error {
	array, via := index.LCP, p.kind
	if p.kind == store.Samples {
		array, via = index.SA, ""
	}
	return l.with(chosen, via, func(x *index.Index) error {
		sizes := x.Info().Bytes
		p.own = float64(sizes[string(p.kind)])
		p.whole = float64(sizes[string(store.CSA)] + sizes[string(store.Samples)] + sizes[string(store.Ladder)] + sizes[string(via)])
		rng, rows, values := rand.New(rand.NewPCG(1, 1)), make([]uint64, l.queries), make([]uint64, l.queries)
		for i := range rows {
			rows[i] = rng.Uint64N(x.Len())
		}
		// Pages are mapped and checked on first use, which is the other tools' load step.
		if err := x.Batch(array, values[:l.singles], rows[len(rows)-l.singles:]); err != nil {
			return err
		}
		start := time.Now()
		if err := x.Batch(array, values, rows); err != nil {
			return err
		}
		p.batch, start = 1e6*time.Since(start).Seconds()/float64(l.queries), time.Now()
		for i, row := range rows[:l.singles] {
			if value, err := x.At(array, row); err != nil {
				return err
			} else if value != values[i] {
				return fmt.Errorf("%s gives %d for row %d alone, and %d in a batch", p.kind, value, row, values[i])
			}
		}
		p.single = 1e6 * time.Since(start).Seconds() / float64(l.singles)
		*list = append(*list, p)
		return l.ctx.Err()
	})
}
