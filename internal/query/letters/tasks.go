package letters

import (
	"github.com/slcp/slcp/internal/csa/walk"
	"github.com/slcp/slcp/internal/query/store"
)

const (
	// taskParts is the most that a task has.
	taskParts = 4 * walk.Lanes
	// tasksPerThread keeps short the wait for the last task of a round.
	tasksPerThread = 16
	// partBytes is what a worker holds for each part that a task may have: the cuts of a round, and its own lists.
	partBytes = tasksPerThread*64 + 256
)

// taskLetters is the most that a task walks. They fill the lanes twice, and stay in the second-level cache.
func taskLetters(x *store.Index) uint64 { return 2 * walk.Lanes << x.CSA.Geometry.AnchorShift }

// cut is a Part before it is read.
type cut struct {
	place, record, offset uint64
	start, from, to       uint64 // in the text: the anchor from which it is walked, and its letters
	last, reverse         bool
}

type task []cut

// inText returns the text position of the record of a place, and the place cut to that record.
func (s Scan) inText(p Place) (start uint64, _ Place, err error) {
	err = s.Index.Guard(func() {
		sequence, text := p.Record*s.Index.Strands(), s.Index.CSA.Text
		start, p.To = text.Start(sequence), min(p.To, text.Length(sequence))
	})
	p.From = min(p.From, p.To)
	return start, p, err
}

// anchorOf returns the offset in a record of the last anchor that is not after another offset.
func (s Scan) anchorOf(offset uint64) uint64 {
	shift := s.Index.CSA.Geometry.AnchorShift
	return offset >> shift << shift
}

// steps counts the letters that are walked, those between an anchor and a place included.
func (s Scan) steps() (steps uint64, err error) {
	for p := range s.Places {
		if _, p, err = s.inText(p); err != nil {
			return 0, err
		}
		steps += p.To - s.anchorOf(p.From)
	}
	return steps, nil
}

// inRounds cuts the places into tasks, and passes on some for each thread at a time.
func (s Scan) inRounds(threads int, do func([]task) error) error {
	c := cutter{Scan: s, tasks: make([]task, 1, threads*tasksPerThread), room: taskLetters(s.Index), do: do}
	for p := range s.Places {
		if err := c.add(p); err != nil {
			return err
		}
	}
	if c.places == 0 {
		return nil
	}
	return do(c.tasks)
}

// cutter fills the last of its tasks.
type cutter struct {
	Scan
	tasks  []task
	room   uint64 // for letters in the last
	places uint64
	do     func([]task) error
}

// add cuts a place at anchors, from its end if its reverse complement is wanted.
func (c *cutter) add(p Place) error {
	start, p, err := c.inText(p)
	if err != nil {
		return err
	}
	for offset, last := uint64(0), false; !last; {
		if err := c.makeRoom(p.To - c.anchorOf(p.From)); err != nil {
			return err
		}
		from, to := p.From, p.To
		last = to-c.anchorOf(from) <= c.room
		switch {
		case last:
		case p.Reverse:
			from = c.anchorOf(to - c.room + c.piece() - 1)
			p.To = from
		default:
			to = c.anchorOf(c.anchorOf(from) + c.room)
			p.From = to
		}
		t := &c.tasks[len(c.tasks)-1]
		*t = append(*t, cut{c.places, p.Record, offset, start + c.anchorOf(from), start + from, start + to, last, p.Reverse})
		c.room -= to - c.anchorOf(from)
		offset += to - from
	}
	c.places++
	return nil
}

func (c *cutter) piece() uint64 { return 1 << c.Index.CSA.Geometry.AnchorShift }

// makeRoom starts a task, unless the last can take so many steps or a whole piece of them.
func (c *cutter) makeRoom(steps uint64) error {
	if c.room >= min(steps, c.piece()) && len(c.tasks[len(c.tasks)-1]) < taskParts {
		return nil
	}
	if len(c.tasks) == cap(c.tasks) {
		if err := c.do(c.tasks); err != nil {
			return err
		}
		c.tasks = c.tasks[:0]
	}
	next := len(c.tasks)
	c.tasks = c.tasks[:next+1]
	c.tasks[next], c.room = c.tasks[next][:0], taskLetters(c.Index)
	return nil
}
