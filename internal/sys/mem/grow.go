package mem

import "runtime"

// moveThreshold is the size from which moving an array's pages beats copying them.
const moveThreshold = 2 << 20

// Grow makes room for n more elements in an array from Alloc, or nil, as Enlarge does.
func Grow[T any](s *[]T, n int) error {
	if len(*s)+n <= cap(*s) {
		return nil
	}
	return Enlarge(s, max(len(*s)+n, 2*cap(*s)))
}

// MovesPages reports whether Enlarge will move the pages of an array, so that they are never resident twice.
func MovesPages[T any](s []T) bool {
	return runtime.GOOS == "linux" && cap(s)*sizeOf[T]() >= moveThreshold
}

// Enlarge moves an array from Alloc, or nil, to one with a greater capacity, and frees the old.
// Both may be resident meanwhile. What was never written is zero.
func Enlarge[T any](s *[]T, capacity int) error {
	if MovesPages(*s) {
		if region := remap(Cast[byte]((*s)[:cap(*s)]), capacity*sizeOf[T]()); region != nil {
			*s = Cast[T](region)[:len(*s)]
			return nil
		}
	}
	larger, err := Alloc[T](capacity)
	if err != nil {
		return err
	}
	larger = larger[:copy(larger, *s)]
	Free(*s)
	*s = larger
	return nil
}
