//go:build !linux

package mem

// remap returns nil: only Linux moves the pages of a mapping.
func remap([]byte, int) []byte { return nil }
