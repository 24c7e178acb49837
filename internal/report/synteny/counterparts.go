package synteny

import (
	"cmp"
	"hash/maphash"
	"slices"
)

// Two records of neighbouring genomes are counterparts if they are versions of one chromosome.
// Finished genomes tell which by their tags, and counterparts that they tag alike are namesakes.

// pair is a record of one row and a record of the next.
type pair struct{ upper, lower uint64 }

func (r *ribbon) records() pair { return pair{r.upper.record, r.lower.record} }

// link is all that joins a pair.
type link struct {
	pair
	weight      uint64
	first, last ribbon // along the upper record
}

// links sums up a band, with the heaviest first.
func links(band []ribbon) (all []link) {
	at := map[pair]int{}
	for _, r := range band {
		i, ok := at[r.records()]
		if !ok {
			i, at[r.records()] = len(all), len(all)
			all = append(all, link{pair: r.records(), first: r})
		}
		all[i].weight += r.weight
		all[i].last = r
	}
	slices.SortStableFunc(all, func(a, b link) int { return cmp.Compare(b.weight, a.weight) })
	return all
}

// tags is what may say which chromosome a record is: the hash of its own name, and its number within its genome.
type tags [2]uint64

func (f *Figure) readTags() (err error) {
	f.tags = make([]tags, f.plot.names.Len)
	var name []byte
	for i := range f.plot.rows {
		for number, record := range f.plot.layout.Records(f.plot.rows[i].genome) {
			if name, err = f.plot.names.Append(name[:0], record); err != nil {
				return err
			}
			f.tags[record] = tags{maphash.Bytes(f.plot.seed, ownName(name)), uint64(number)}
		}
	}
	return nil
}

// pairing gives each record of two rows its counterpart in the other, if it has one.
type pairing map[uint64]uint64

// pairOff takes each link whose records are both still free.
func pairOff(all []link) pairing {
	partners := pairing{}
	for _, l := range all {
		if !partners.has(l.upper) && !partners.has(l.lower) {
			partners[l.upper], partners[l.lower] = l.lower, l.upper
		}
	}
	return partners
}

func (p pairing) has(record uint64) bool {
	_, ok := p[record]
	return ok
}

func (p pairing) joins(records pair) bool {
	return p.has(records.upper) && p[records.upper] == records.lower
}

// namesakes returns the links between records with equal tags, or none if the tags mean nothing, as those of contigs do.
// They count if they agree with most of the pairing by weight, and cover nearly all of both genomes.
func (f *Figure) namesakes(all []link) []link {
	const uncovered = 10 // the most, as a divisor
	byWeight := pairOff(all)
	for kind := range len(tags{}) {
		alike := slices.DeleteFunc(slices.Clone(all), func(l link) bool { return f.tags[l.upper][kind] != f.tags[l.lower][kind] })
		byTag := pairOff(alike)
		if len(byTag) < 2*len(alike) {
			continue // several records of a genome have one tag
		}
		var pairs, agreeing, total, outside uint64
		for _, l := range all {
			total += l.weight
			if !byTag.has(l.upper) || !byTag.has(l.lower) {
				outside += l.weight
			}
			if byWeight.joins(l.pair) {
				pairs++
				if byTag.joins(l.pair) {
					agreeing++
				}
			}
		}
		if 2*agreeing > pairs && uncovered*outside <= total {
			return alike
		}
	}
	return nil
}
