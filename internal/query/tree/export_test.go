package tree

// RunMinima is the function of that name, within the tree's limits.
func (t *Tree) RunMinima() (minima []Minimum, err error) {
	const taskLen = 300
	var w minimaWorker
	err = t.read(func(c *cursor) {
		for from := uint64(0); from < t.root.To; from += taskLen {
			w.cut(c, Node{from, min(from+taskLen, t.root.To)})
			w.search.find(c, w.minima, lastRow)
			minima = append(minima, w.minima...)
		}
	})
	return minima, err
}

// NewFinder returns one within the tree's limits.
func (t *Tree) NewFinder() *Finder { return &Finder{tree: t} }

// SetLimits has a new tree give up a corridor after so many steps, and keep only so many.
func (t *Tree) SetLimits(scanSteps uint64, returnSteps int) {
	t.limits = limits{scanSteps: scanSteps, rowSteps: 1, returnSteps: returnSteps, shortRun: 1, batchSteps: uint32(returnSteps)}
}
