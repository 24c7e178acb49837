package mem

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unsafe"

	"golang.org/x/sys/unix"
)

func TestSizeOfHugePages(t *testing.T) {
	says := fstest.MapFS{"sys/kernel/mm/transparent_hugepage/hpage_pmd_size": {Data: []byte("1048576\n")}}
	if got := kernelHugePage(says, 4<<10); got != 1<<20 {
		t.Errorf("the kernel says 1 MiB: got %d", got)
	}
	for small, want := range map[int]int{4 << 10: 2 << 20, 16 << 10: 32 << 20, 64 << 10: 512 << 20} {
		if got := kernelHugePage(fstest.MapFS{}, small); got != want {
			t.Errorf("pages of %d: got %d, want %d", small, got, want)
		}
	}
}

// advice returns what the kernel has noted for an array: hg for huge pages, nh for none, or nothing.
func advice(t *testing.T, s []byte) string {
	text, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	address, inside := uintptr(unsafe.Pointer(&s[len(s)-1])), false
	for line := range strings.Lines(string(text)) {
		var from, to uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &from, &to); err == nil {
			inside = from <= address && address < to
		} else if inside && strings.HasPrefix(line, "VmFlags:") {
			return strings.Join(slices.DeleteFunc(strings.Fields(line), func(flag string) bool { return flag != "hg" && flag != "nh" }), " ")
		}
	}
	return ""
}

// pretend stands in for a kernel whose huge pages fit, or are too large.
func pretend(t *testing.T, fit bool) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		t.Skip("the kernel has no huge pages")
	}
	actual := hugePagesFit
	t.Cleanup(func() { hugePagesFit = actual })
	hugePagesFit = func() bool { return fit }
}

// An array without advice would get huge pages from a kernel that is set to "always".
func TestEveryArraySaysWhichPagesItTakes(t *testing.T) {
	for _, c := range []struct {
		alloc func(int) ([]byte, error)
		fit   bool
		want  string
	}{{Alloc[byte], true, "hg"}, {Alloc[byte], false, "nh"}, {AllocSparse[byte], true, "nh"}, {AllocSparse[byte], false, "nh"}} {
		pretend(t, c.fit)
		s, err := c.alloc(2 * HugePage)
		if err != nil {
			t.Fatal(err)
		}
		fresh := advice(t, s)
		if err := Enlarge(&s, 8*HugePage); err != nil {
			t.Fatal(err)
		}
		if grown := advice(t, s[:cap(s)]); fresh != c.want || grown != c.want {
			t.Errorf("huge pages fit: %v; got %q, and %q once grown, want %q", c.fit, fresh, grown, c.want)
		}
		Free(s)
	}
}

func TestAProgramRefusesHugePagesThatAreTooLarge(t *testing.T) {
	state := func() int {
		disabled, err := unix.PrctlRetInt(unix.PR_GET_THP_DISABLE, 0, 0, 0, 0)
		if err != nil {
			t.Skip(err)
		}
		return disabled
	}
	if state() != 0 {
		t.Skip("huge pages are limited already")
	}
	defer func() { _ = unix.Prctl(unix.PR_SET_THP_DISABLE, 0, 0, 0, 0) }()
	for _, fit := range []bool{true, false} {
		pretend(t, fit)
		if LimitHugePages(); (state() == 0) != fit {
			t.Errorf("huge pages fit: %v; the state is %d", fit, state())
		}
	}
}
