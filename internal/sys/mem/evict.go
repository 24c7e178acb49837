package mem

import "golang.org/x/sys/unix"

// Evict drops the pages of a read-only file mapping from resident memory.
// region starts on a page boundary. The kernel may decline.
func Evict(region []byte) { _ = unix.Madvise(region, unix.MADV_DONTNEED) }
