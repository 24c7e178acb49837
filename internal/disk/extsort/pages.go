package extsort

import "github.com/slcp/slcp/internal/sys/mem"

// partition is one worker's share of a range of keys: an open page, and a chain of full ones.
// The last line of a full page holds the number of the one before, so no list grows with the records.
type partition struct {
	next, end int   // the free part of the open page, in pool
	last      int64 // the latest full page; from poolPages on, in the worker's spill
	full      int64 // how many there are
}

// room is how many entries of a page hold records.
func (s *Sorter[T]) room() int { return s.pageLen - lineLen }

func (s *Sorter[T]) link(page []T) *int64 { return &mem.Cast[int64](page[s.room():s.pageLen])[0] }

func (s *Sorter[T]) openPage(p *partition, page int64) {
	p.next = int(page) * s.pageLen
	p.end = p.next + s.room()
}

// openRecords returns what the open page holds.
func (s *Sorter[T]) openRecords(p *partition) []T { return s.pool[p.end-s.room() : p.next] }

// retire chains a full open page. It stays where it is if the pool has another, or else is written out.
func (s *Sorter[T]) retire(worker int, p *partition) error {
	start := p.end - s.room()
	page := s.pool[start:][:s.pageLen]
	*s.link(page) = p.last
	p.full++
	fresh := s.lastPage.Add(1)
	if fresh < s.poolPages {
		p.last = int64(start / s.pageLen)
		s.openPage(p, fresh)
		return nil
	}
	number, err := s.spillOf(worker).write(s.env, mem.Cast[byte](page))
	p.last, p.next = s.poolPages+number, start
	return err
}

func (s *Sorter[T]) spillOf(worker int) *spill { return &s.spills[worker%len(s.spills)] }

// eachPage visits the records that a worker put in a partition, a page at a time and only once. Those in a file pass through buffer.
func (s *Sorter[T]) eachPage(worker, part int, buffer []T, visit func(records []T) error) error {
	p := &s.workers[worker][part]
	number := p.last
	for range p.full {
		page := buffer[:s.pageLen]
		if number < s.poolPages {
			page = s.pool[int(number)*s.pageLen:]
		} else if err := s.spillOf(worker).take(number-s.poolPages, mem.Cast[byte](page)); err != nil {
			return err
		}
		number = *s.link(page)
		if err := visit(page[:s.room()]); err != nil {
			return err
		}
	}
	return visit(s.openRecords(p))
}

// count returns how many records all workers have put in a partition.
func (s *Sorter[T]) count(part int) (records uint64) {
	for _, parts := range s.workers {
		p := &parts[part]
		records += uint64((int(p.full)*s.room() + len(s.openRecords(p))) / s.recordLen())
	}
	return records
}
