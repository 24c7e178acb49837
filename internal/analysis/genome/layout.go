package genome

import "github.com/slcp/slcp/index"

// Copy is where a genome holds some letters.
type Copy struct {
	Genome, Record uint64
	From           uint64 // the leftmost letter on the forward strand of the record, from 0
	Reverse        bool
}

// Layout joins the records of each genome end to end, in their order.
type Layout struct {
	*Grouping
	order            []uint64 // the records, genome by genome
	bounds           []uint64 // where each genome starts in order, and its length
	totals           []uint64 // by genome
	offsets, lengths []uint64 // by record
}

// LayoutBytes returns what a Layout holds besides its Grouping.
func LayoutBytes(g *Grouping) int64 { return 24 * int64(g.records.Len+g.Len()) }

// NewLayout reads the lengths of the records. record is that method of their index.
func NewLayout(g *Grouping, record func(i uint64) (index.Record, error)) (*Layout, error) {
	records := g.records.Len
	l := &Layout{
		Grouping: g, order: make([]uint64, records), bounds: make([]uint64, g.Len()+1), totals: make([]uint64, g.Len()),
		offsets: make([]uint64, records), lengths: make([]uint64, records),
	}
	for i := range records {
		r, err := record(i)
		if err != nil {
			return nil, err
		}
		genome := g.Of(i)
		l.offsets[i], l.lengths[i] = l.totals[genome], r.Length
		l.totals[genome] += r.Length
		l.bounds[genome+1]++
	}
	for genome := range g.Len() {
		l.bounds[genome+1] += l.bounds[genome]
	}
	placed := make([]uint64, g.Len())
	for i := range records {
		genome := g.Of(i)
		l.order[l.bounds[genome]+placed[genome]] = i
		placed[genome]++
	}
	return l, nil
}

// Records returns those of a genome, in order. The caller must not change them.
func (l *Layout) Records(genome uint64) []uint64 { return l.order[l.bounds[genome]:l.bounds[genome+1]] }

// Total returns the letters of a genome.
func (l *Layout) Total(genome uint64) uint64 { return l.totals[genome] }

// Length returns the letters of a record.
func (l *Layout) Length(record uint64) uint64 { return l.lengths[record] }

// Offset returns where a copy starts along its genome.
func (l *Layout) Offset(c Copy) uint64 { return l.offsets[c.Record] + c.From }
