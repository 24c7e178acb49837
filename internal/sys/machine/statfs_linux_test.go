package machine

import (
	"testing"

	"golang.org/x/sys/unix"
)

func TestBlocksAreFragments(t *testing.T) {
	if got := blockSize(&unix.Statfs_t{Bsize: 1 << 20, Frsize: 4096}); got != 4096 {
		t.Errorf("virtiofs has blocks of %d bytes", got)
	}
	if got := blockSize(&unix.Statfs_t{Bsize: 512}); got != 512 {
		t.Errorf("a file system without fragments has blocks of %d bytes", got)
	}
}
