package pfp

import (
	"errors"
	"sync"
	"unsafe"

	"github.com/slcp/slcp/internal/sys/mem"
)

var errFull = errors.New("the parse has used its memory")

// A ledger keeps the arrays of a parse within a limit. It is safe for concurrent use.
type ledger struct {
	mu                sync.Mutex
	limit, held, peak int64
	frees             []func()
}

// pay adds to what is held, or returns errFull.
func (l *ledger) pay(bytes int64) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.held+bytes > l.limit {
		return errFull
	}
	l.held += bytes
	l.peak = max(l.peak, l.held)
	return nil
}

func (l *ledger) refund(bytes int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.held -= bytes
}

// left returns what can still be paid.
func (l *ledger) left() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.limit - l.held
}

// close frees every array, so that no error path has to.
func (l *ledger) close() {
	for _, free := range l.frees {
		free()
	}
	l.frees = nil
}

// An array is a slice outside the Go heap. Only the part that may be resident is paid for.
type array[T any] struct {
	items []T
	room  int // the length that is paid for
	paid  int64
	books *ledger
}

// hugePage is how far past its last item an array may be resident.
const hugePage = mem.HugePage

// newArray returns an empty array.
func newArray[T any](books *ledger) *array[T] {
	a := &array[T]{books: books}
	books.mu.Lock()
	defer books.mu.Unlock()
	books.frees = append(books.frees, a.free)
	return a
}

// allocate returns an array of n zeros.
func allocate[T any](books *ledger, n int) (*array[T], error) {
	a := newArray[T](books)
	return a, a.resize(n)
}

// resize sets the length. Items that were never written are zero.
func (a *array[T]) resize(n int) error {
	err := a.reserve(n - len(a.items))
	if err == nil {
		a.items = a.items[:n]
	}
	return err
}

// reserve makes room to append n items. It may move the array.
func (a *array[T]) reserve(n int) error {
	if len(a.items)+n <= a.room {
		return nil
	}
	return a.expand(len(a.items)+n, 2*cap(a.items))
}

// push appends one item.
func (a *array[T]) push(item T) error {
	err := a.reserve(1)
	if err == nil {
		a.items = append(a.items, item)
	}
	return err
}

// append appends items, which are not its own.
func (a *array[T]) append(items []T) error {
	err := a.reserve(len(items))
	if err == nil {
		a.items = append(a.items, items...)
	}
	return err
}

// expand pays for a length, and moves to at least the given capacity if that is needed.
func (a *array[T]) expand(length, capacity int) error {
	var item T
	size := int(unsafe.Sizeof(item))
	moves := length > cap(a.items)
	if capacity = max(capacity, length); !moves {
		capacity = cap(a.items)
	}
	room := length + hugePage/size/8
	cost := int64(room*size + hugePage)
	if whole := int64(capacity * size); cost >= whole {
		room, cost = capacity, whole
	}
	var copied int64 // is held twice meanwhile
	if moves && !mem.MovesPages(a.items) {
		copied = a.paid
	}
	if err := a.books.pay(cost - a.paid + copied); err != nil {
		return err
	}
	defer a.books.refund(copied)
	a.paid = cost
	if moves {
		if err := mem.Enlarge(&a.items, capacity); err != nil {
			return err
		}
	}
	a.room = room
	return nil
}

// dropFirst removes the first n items.
func (a *array[T]) dropFirst(n int) {
	if n > 0 {
		a.items = a.items[:copy(a.items, a.items[n:])]
	}
}

// free leaves the array empty. It may be called again.
func (a *array[T]) free() {
	mem.Free(a.items)
	a.books.refund(a.paid)
	a.items, a.room, a.paid = nil, 0, 0
}
