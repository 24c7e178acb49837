package arrays

// code is a window of PLCP values in text order.
type code interface {
	~[]uint64
	At(i uint32) uint64
	Fill(from uint32, dst []uint64)
}

// byPosition reads plcp and plcp-plain.
type byPosition[C code] struct{ lcpFile }

func (r *byPosition[C]) Costs() Costs {
	return Costs{File: r.table.Table, Steps: SuffixSteps(r.x), Locates: true}
}

func (r *byPosition[C]) LCP(c *Cursor, rows []uint64) {
	c.sa(r.x, rows)
	r.PLCP(c, rows)
}

func (r *byPosition[C]) PLCP(_ *Cursor, positions []uint64) {
	for i, position := range positions {
		words, at := r.window(position)
		positions[i] = C(words).At(at)
	}
}

func (r *byPosition[C]) Fill(_ *Cursor, dst []uint64, s *Span) {
	for position := s.Start; len(dst) > 0; {
		words, at := r.window(position)
		count := min(len(dst), 1<<r.shift-int(at))
		C(words).Fill(at, dst[:count])
		dst, position = dst[count:], position+uint64(count)
	}
}
