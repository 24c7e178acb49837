package plan

// Source describes the indexes that are among the inputs. They are read one at a time.
type Source struct {
	Least  int64 // what reading one holds
	Faster int64 // what it could use on top of that

	Longest int64 // of their records
	Sigma   int
	Whole   Part // the largest CSA
}

// fasterShare is the most of the budget, as a divisor, that makes the reading of an index faster.
const fasterShare = 3

// WithSource returns the budget beside a further index.
func (b Budget) WithSource(s Source) Budget {
	old := b.Source
	s.Least, s.Faster = max(s.Least, old.Least), max(s.Faster, old.Faster)
	s.Longest, s.Sigma = max(s.Longest, old.Longest), max(s.Sigma, old.Sigma)
	if old.Whole.Size > s.Whole.Size {
		s.Whole = old.Whole
	}
	b.Source = s
	return b
}

// Sources is what reading an index holds.
func (b Budget) Sources() int64 { return b.Source.Least + min(b.Source.Faster, b.Total/fasterShare) }

// ForSources returns the total to ask for when an index does not fit beside the stages. It does for those too.
func (b Budget) ForSources() int64 {
	s := b.Source
	sorting := b.SortNeed(0, s.Longest, int64(s.Whole.Symbols), s.Sigma)
	return b.Least(Budget.Reading, max(sorting, MergeNeed([]Part{s.Whole}, b.Geometry)))
}

// ForFastSources returns the total at which reading an index has all that it could use.
func (b Budget) ForFastSources() int64 { return fasterShare * b.Source.Faster }
