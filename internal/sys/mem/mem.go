// Package mem allocates large arrays outside the Go heap and reinterprets memory.
//
// A memory budget cannot wait for the garbage collector, so whatever is large is
// mapped here and goes back to the system the moment it is freed.
package mem

import (
	"fmt"
	"unsafe"

	"github.com/dustin/go-humanize"
	"github.com/edsrzf/mmap-go"
)

// Arrays smaller than this are not worth a system call.
const mapThreshold = 256 << 10

// Alloc returns n zeroed elements, on huge pages where the kernel gives them.
// T must hold no pointers. Pages that are never touched cost nothing.
func Alloc[T any](n int) ([]T, error) { return alloc[T](n, AdviseHuge) }

// AllocSparse is Alloc on small pages, for an array that is only touched here and there.
func AllocSparse[T any](n int) ([]T, error) { return alloc[T](n, adviseSmall) }

func alloc[T any](n int, advise func(region []byte)) ([]T, error) {
	size := n * sizeOf[T]()
	if size < mapThreshold {
		return make([]T, n), nil
	}
	region, err := mmap.MapRegion(nil, size, mmap.COPY, mmap.ANON, 0)
	if err != nil {
		return nil, fmt.Errorf("allocate %s of memory: %w", humanize.IBytes(uint64(size)), err)
	}
	advise(region)
	return Cast[T]([]byte(region)), nil
}

// Free releases an array from Alloc or AllocSparse. Its length may have changed,
// but not its start or capacity. A nil slice is ignored.
func Free[T any](s []T) {
	if mapped(s) {
		region := mmap.MMap(Cast[byte](s[:cap(s)]))
		_ = region.Unmap() // fails only for a slice that Alloc did not return
	}
}

// Cast returns the memory of s as elements of another pointer-free type.
// s must be aligned for To. Every supported processor is little-endian.
func Cast[To, From any](s []From) []To {
	n := len(s) * sizeOf[From]() / sizeOf[To]()
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), n)
}

func mapped[T any](s []T) bool { return cap(s)*sizeOf[T]() >= mapThreshold }

func sizeOf[T any]() int {
	var zero T
	return int(unsafe.Sizeof(zero))
}
