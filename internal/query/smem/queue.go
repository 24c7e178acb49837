package smem

import (
	"cmp"
	"context"
	"fmt"

	"github.com/slcp/slcp/internal/query/prefix"
	"github.com/slcp/slcp/internal/sys/mem"
)

// queryBytes is what a query takes beside its letters and its name: two bounds and a section.
const queryBytes = 64

// Batch is consecutive queries.
type Batch struct {
	First int // how many queries came before it

	codes, names       []byte
	bounds, nameBounds []int
}

// Len returns the number of queries.
func (b *Batch) Len() int { return len(b.bounds) - 1 }

// Length returns the number of letters in a query.
func (b *Batch) Length(query int) int { return b.bounds[query+1] - b.bounds[query] }

// Name returns the name of a query.
func (b *Batch) Name(query int) []byte { return b.names[b.nameBounds[query]:b.nameBounds[query+1]] }

func (b *Batch) reset(first int) {
	b.First, b.codes, b.names = first, b.codes[:0], b.names[:0]
	b.bounds, b.nameBounds = append(b.bounds[:0], 0), append(b.nameBounds[:0], 0)
}

func (b *Batch) free() {
	mem.Free(b.codes)
	b.codes = nil
}

// Queue takes queries as DNA codes, with the methods of a seqio.Sink.
type Queue struct {
	finder         *Finder
	search         func(*Batch) error
	filling, other *Batch
	length         int        // of the query that is being read
	running        chan error // nil unless the other batch is being searched
}

// Run passes on the matches of the queries that feed puts in the queue. A Finder runs once.
func (f *Finder) Run(ctx context.Context, feed func(*Queue) error, out Output) (err error) {
	f.prefixes.all = f.source.CSA.Symbols
	if f.prefixes.Table, err = prefix.New(f.prefixes.all); err != nil {
		return err
	}
	q := &Queue{finder: f, filling: new(Batch), other: new(Batch), search: func(b *Batch) error { return f.search(ctx, b, out) }}
	q.filling.reset(0)
	if err = feed(q); err == nil && q.filling.Len() > 0 {
		err = q.flush()
	}
	err = cmp.Or(q.wait(), err)
	q.filling.free()
	q.other.free()
	f.prefixes.Free()
	return err
}

// Count returns how many queries have ended.
func (q *Queue) Count() int { return q.filling.First + q.filling.Len() }

// Begin starts a query.
func (q *Queue) Begin(name []byte) error {
	b := q.filling
	b.names = append(b.names, name...)
	b.nameBounds, q.length = append(b.nameBounds, len(b.names)), 0
	return nil
}

// Symbols adds to it.
func (q *Queue) Symbols(codes []byte) error {
	b := q.filling
	q.length += len(codes)
	if q.length > q.finder.sizes.longest {
		return nil // End will know how much memory it needs
	}
	if err := mem.Grow(&b.codes, len(codes)); err != nil {
		return err
	}
	b.codes = append(b.codes, codes...)
	return nil
}

// End finishes it.
func (q *Queue) End() error {
	b := q.filling
	if q.length > q.finder.sizes.longest {
		what := "a query"
		if name := b.Name(b.Len()); len(name) > 0 {
			what = fmt.Sprintf("query %.80q", name)
		}
		return q.finder.tooLong(what, q.length)
	}
	b.bounds = append(b.bounds, len(b.codes))
	if len(b.codes)+len(b.names)+b.Len()*queryBytes < q.finder.sizes.batchBytes {
		return nil
	}
	return q.flush()
}

// flush starts the search of the batch that was being filled.
func (q *Queue) flush() error {
	if err := q.wait(); err != nil {
		return err
	}
	full, running := q.filling, make(chan error, 1)
	q.other.reset(q.Count())
	q.filling, q.other, q.running = q.other, full, running
	go func() { running <- q.search(full) }()
	if len(full.codes) <= 2*q.finder.sizes.batchBytes {
		return nil
	}
	// The budget has room for one long query at a time.
	defer full.free()
	return q.wait()
}

func (q *Queue) wait() (err error) {
	if q.running != nil {
		err, q.running = <-q.running, nil
	}
	return err
}
