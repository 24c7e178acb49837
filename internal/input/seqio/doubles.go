package seqio

// Doubles finds the files of one reading that have the same letters as an earlier one.
type Doubles struct {
	catalog *Catalog
	firsts  map[uint64]int32

	Count         uint64
	First, Second string // the labels of the first such pair
}

// NewDoubles returns one that has seen no file.
func (c *Catalog) NewDoubles() *Doubles { return &Doubles{catalog: c, firsts: map[uint64]int32{}} }

// Add takes a hash of the letters of one of the Catalog's inputs, or of a member.
func (d *Doubles) Add(input Input, letters uint64) {
	first, seen := d.firsts[letters]
	if !seen {
		d.firsts[letters] = input.number
		return
	}
	if d.Count++; d.Count == 1 {
		d.First, d.Second = d.catalog.label(first), printable(input.Label())
	}
}
