package mem

import (
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

var hugePagesFit = sync.OnceValue(func() bool { return kernelHugePage(os.DirFS("/"), os.Getpagesize()) <= HugePage })

// kernelHugePage returns the size of a transparent huge page. Where the kernel does
// not say, it is what one page of 8-byte entries in the page table maps.
func kernelHugePage(root fs.FS, smallPage int) int {
	text, _ := fs.ReadFile(root, "sys/kernel/mm/transparent_hugepage/hpage_pmd_size") // absent: no number
	if size, err := strconv.Atoi(strings.TrimSpace(string(text))); err == nil {
		return size
	}
	return smallPage / 8 * smallPage
}

// AdviseHuge asks for huge pages under a mapping, or refuses them if they are larger than HugePage. The kernel may decline.
func AdviseHuge(region []byte) {
	if !hugePagesFit() {
		adviseSmall(region)
		return
	}
	_ = unix.Madvise(region, unix.MADV_HUGEPAGE)
}

// adviseSmall refuses huge pages, which a kernel that is set to "always" gives unasked. It fails only where there are none.
func adviseSmall(region []byte) { _ = unix.Madvise(region, unix.MADV_NOHUGEPAGE) }

// LimitHugePages keeps huge pages that are larger than HugePage from the rest of the process too:
// the Go heap, and files that are mapped without advice. It is for a program to call, not a library.
func LimitHugePages() {
	if !hugePagesFit() {
		_ = unix.Prctl(unix.PR_SET_THP_DISABLE, 1, 0, 0, 0) // fails only where there are none
	}
}
