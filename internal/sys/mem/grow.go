package mem

// Grow makes room for n more elements in an array from Alloc, or nil. It frees the old
// array if it had to move. Until then both are resident.
func Grow[T any](s *[]T, n int) error {
	if len(*s)+n <= cap(*s) {
		return nil
	}
	larger, err := Alloc[T](max(len(*s)+n, 2*cap(*s)))
	if err != nil {
		return err
	}
	larger = larger[:copy(larger, *s)]
	Free(*s)
	*s = larger
	return nil
}
