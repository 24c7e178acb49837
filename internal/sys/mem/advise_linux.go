package mem

import "golang.org/x/sys/unix"

// AdviseHuge asks for huge pages under a mapping. The kernel may decline.
func AdviseHuge(region []byte) { _ = unix.Madvise(region, unix.MADV_HUGEPAGE) }
