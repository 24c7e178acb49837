package genome

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slcp/slcp/internal/analysis/region"
	"github.com/slcp/slcp/internal/input/seqio"
)

func namesOf(list string) region.Names {
	names := strings.Split(list, " ")
	return region.Names{Len: uint64(len(names)), Append: func(dst []byte, i uint64) ([]byte, error) { return append(dst, names[i]...), nil }}
}

// describe spells the number and the name of each record's genome, or else the error.
func describe(t *testing.T, names, rule string) string {
	records := namesOf(names)
	g, err := Group(t.Context(), records, rule, func(int64) error { return nil })
	if err != nil {
		return err.Error()
	}
	text := []byte("=")
	for record := range records.Len {
		if text, err = g.AppendName(fmt.Appendf(text, " %d:", g.Of(record)), g.Of(record)); err != nil {
			t.Fatal(err)
		}
	}
	return string(text) + "."
}

func TestRules(t *testing.T) {
	for _, c := range []struct{ names, rule, want string }{
		{"b#1#x a#1#x b#2#x b#1#y#z a#1#", Auto, "= 0:b#1 1:a#1 2:b#2 0:b#1 1:a#1."},
		{"a#1#x a#1#y a#1", Auto, "= 0:a#1#x 1:a#1#y 2:a#1."},
		{"#1#x #1#y", Auto, "= 0:#1#x 1:#1#y."},
		{"a##x a##y", Auto, "= 0:a##x 1:a##y."},
		{"a a", Auto, "= 0:a 1:a."},
		{"a#1#x a#1#y", ByRecord, "= 0:a#1#x 1:a#1#y."},
		{"a#1#x plain", PanSN, `record 1, "plain", is not of the form`},
		{"a", "PanSN", "takes pansn, record or the path"},
	} {
		if got := describe(t, c.names, c.rule); !strings.Contains(got, c.want) {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

func TestTables(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table")
	for _, c := range []struct{ names, table, want string }{
		{"a b c a", "\ufeff#name\tgenome\r\nc\tX\r\n\r\nb\tY 2\r\na\tX\na\tX", "= 0:X 1:Y 2 0:X 0:X."},
		{"a b c", "a\tX\t\t\rb \t Y\r\t\t\rc\tX \r", "= 0:X 1:Y 0:X."},
		{"a", "\xff\xfea\x00\t\x00X\x00\r\x00\n\x00", "= 0:X."},
		{"a a b", "0\tX\n1\tY\nb\tX\n", "= 0:X 1:Y 0:X."},
		{"1 2 3", "1\tX\n2\tX\n3\tY\n", "= 0:X 0:X 1:Y."},
		{"1 2 3", "0\tX\n1\tY\n2\tY\n", "= 0:X 1:Y 1:Y."},
		{"1 0", "0\tX\n1\tY\n", "= 0:Y 1:X."},
		{"a b", "a\tX\n", `no genome for record 1, "b"`},
		{"a b", "a\tX\nb\tX\n2\tX\n", `line 3: no record has the name or number "2"`},
		{"a b", "a\tX\n01\tX\n", `line 2: no record has`},
		{"a b", "a\tX\nb\tX\na\tY\n", "lines 1 and 3"},
		{"a b", "0\tY\na\tX\nb\tX\n", "lines 1 and 2"},
		{"a b", "a X\n", "line 1: want two columns"},
		{"a b", "a\tX\tY\n", "line 1: want two columns"},
		{"a b", "a\tX\n" + strings.Repeat("b", seqio.MaxHeader+1), "line 2"},
	} {
		if err := os.WriteFile(path, []byte(c.table), 0o666); err != nil {
			t.Fatal(err)
		}
		if got := describe(t, c.names, path); !strings.Contains(got, c.want) {
			t.Errorf("%s with %.80q: got %s, want %s", c.names, c.table, got, c.want)
		}
	}
}

func TestGroupingStopsAtTheBudget(t *testing.T) {
	full := errors.New("full")
	if _, err := Group(t.Context(), namesOf("a#1#x"), Auto, func(int64) error { return full }); !errors.Is(err, full) {
		t.Error(err)
	}
}
