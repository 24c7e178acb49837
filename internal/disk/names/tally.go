package names

import "context"

// Tally counts the records of some kind.
type Tally struct {
	Count uint64
	First uint64 // the number of the first, from 0
}

// Add counts a record. Records come in order.
func (t *Tally) Add(record uint64) {
	if t.Count == 0 {
		t.First = record
	}
	t.Count++
}

// Tally counts, for each test, the records that pass it. A name is valid only during the test.
func (l *List) Tally(ctx context.Context, tests ...func(record uint64, name []byte) bool) ([]Tally, error) {
	tallies := make([]Tally, len(tests))
	return tallies, l.each(ctx, func(record uint64) error {
		name := l.Name(record)
		for i, test := range tests {
			if test(record, name) {
				tallies[i].Add(record)
			}
		}
		return nil
	})
}
