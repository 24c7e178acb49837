package pfp

import (
	"errors"
	"sync"
	"unsafe"

	"github.com/slcp/slcp/internal/sys/job"
	"github.com/slcp/slcp/internal/sys/mem"
)

var errFull = errors.New("the parse has used its memory")

// An owner pays for the arrays of a parse in its ledger, and frees them in the end. It is safe for concurrent use.
type owner struct {
	*job.Ledger
	mu    sync.Mutex
	frees []func()
}

func newOwner(memory int64) *owner { return &owner{Ledger: job.NewLedger(job.Env{Memory: memory})} }

// pay reserves memory, or returns errFull, after which a parse tries fewer sequences.
func (o *owner) pay(bytes int64) error {
	if o.Reserve("a parse", bytes, 0) != nil {
		return errFull
	}
	return nil
}

// close frees every array, so that no error path has to.
func (o *owner) close() {
	for _, free := range o.frees {
		free()
	}
	o.frees = nil
}

// An array is a slice outside the Go heap. Only the part that may be resident is paid for.
type array[T any] struct {
	items []T
	room  int // the length that is paid for
	paid  int64
	books *owner
}

// hugePage is how far past its last item an array may be resident.
const hugePage = mem.HugePage

// newArray returns an empty array.
func newArray[T any](books *owner) *array[T] {
	a := &array[T]{books: books}
	books.mu.Lock()
	defer books.mu.Unlock()
	books.frees = append(books.frees, a.free)
	return a
}

// allocate returns an array of n zeros.
func allocate[T any](books *owner, n int) (*array[T], error) {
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
	defer a.books.Release(copied)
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
	a.books.Release(a.paid)
	a.items, a.room, a.paid = nil, 0, 0
}
