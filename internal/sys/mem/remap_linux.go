package mem

import "golang.org/x/sys/unix"

// remap moves a mapping's pages into a longer one, or returns nil.
func remap(region []byte, size int) []byte {
	longer, _ := unix.Mremap(region, size, unix.MREMAP_MAYMOVE) // the caller can copy instead
	return longer
}
