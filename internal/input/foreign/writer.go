package foreign

import "fmt"

// joiner turns the runs that a writer is given into maximal ones.
type joiner struct {
	open Run
	err  error
}

// join returns the run that next closes, which may be empty.
func (j *joiner) join(next Run) (closed Run) {
	switch {
	case j.err != nil || next.Length == 0:
	case next.Symbol >= dnaSymbols:
		j.err = errNotDNA
	case next.Length < 0:
		j.err = fmt.Errorf("a run of length %d", next.Length)
	case next.Symbol == j.open.Symbol:
		j.open.Length += next.Length
	default:
		closed, j.open = j.open, next
	}
	return closed
}
