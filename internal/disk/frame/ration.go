package frame

import (
	"sync"

	"github.com/slcp/slcp/internal/sys/mem"
)

// A ration evicts a file whenever its readers are about to have touched too many huge pages of it.
// One of those is the most that touching a byte makes resident.
type ration struct {
	file    *File
	most    int
	touched flags // by huge page

	mu    sync.Mutex
	pages []uint64 // those in touched
}

// Ration keeps what WindowPart makes resident to about that many bytes. It precedes all reads.
func Ration(t *Table, bytes int64) {
	if bytes < t.Size() {
		const ofChecksums = 1
		t.ration = &ration{file: t.File, most: max(int(bytes/mem.HugePage)-ofChecksums, 1), touched: newFlags(uint64(t.Size()) / mem.HugePage)}
	}
}

// touch precedes a read of the words [lo, hi) of a section.
func (r *ration) touch(s *Section, lo, hi uint64) {
	for page := (s.offset + 8*lo) / mem.HugePage; page*mem.HugePage < s.offset+8*hi; page++ {
		if !r.touched.has(page) {
			r.admit(page)
		}
	}
}

func (r *ration) admit(page uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.pages) == r.most {
		for _, old := range r.pages {
			r.touched.remove(old)
		}
		r.pages = r.pages[:0]
		r.file.Evict()
	}
	if r.touched.add(page) {
		r.pages = append(r.pages, page)
	}
}
