package index

// Record is one record of the input.
type Record struct {
	Name   string
	Start  uint64 // the text position of its first letter
	Length uint64 // without its marker
}

// Record returns record i, counted from 0 in input order. With both strands, its
// reverse complement starts at Start+Length+1.
func (x *Index) Record(i uint64) (r Record, err error) {
	s := x.source
	if err := x.below("record", i, s.Names.Len); err != nil {
		return r, err
	}
	err = s.Guard(func() {
		r = Record{string(s.Names.Name(i)), s.CSA.Text.Start(i * s.Strands()), s.CSA.Text.Length(i * s.Strands())}
	})
	return r, err
}

// Place is where some letters of the text lie in the input.
type Place struct {
	Record   uint64
	From, To uint64 // counted from 0 on the forward strand
	Reverse  bool   // the letters are the reverse complement of those there
}

// Place returns where the text [from, to) lies. It must not hold a marker.
func (x *Index) Place(from, to uint64) (Place, error) {
	in, err := x.holding(from)
	if err == nil {
		err = x.within(from, to, in.start+in.length)
	}
	if err != nil {
		return Place{}, err
	}
	return in.place(from, to), nil
}

// sequence is one strand of a record.
type sequence struct {
	record, start, length uint64
	reverse               bool
}

func (x *Index) holding(position uint64) (in sequence, err error) {
	s := x.source
	if err := x.below("position", position, x.Len()); err != nil {
		return in, err
	}
	err = s.Guard(func() {
		i := s.CSA.Text.Sequence(position)
		in = sequence{i / s.Strands(), s.CSA.Text.Start(i), s.CSA.Text.Length(i), i%s.Strands() == 1}
	})
	return in, err
}

func (s sequence) place(from, to uint64) Place {
	if end := s.start + s.length; s.reverse {
		return Place{s.record, end - to, end - from, true}
	}
	return Place{s.record, from - s.start, to - s.start, false}
}

// Extract returns the letters [from, to) of a record, counted from 0, as the index folded them.
func (x *Index) Extract(record, from, to uint64) ([]byte, error) {
	r, err := x.Record(record)
	if err != nil {
		return nil, err
	}
	if err := x.within(from, to, r.Length); err != nil {
		return nil, err
	}
	letters := make([]byte, to-from)
	if err := x.source.Letters(letters, r.Start+from); err != nil {
		return nil, err
	}
	return letters, nil
}
