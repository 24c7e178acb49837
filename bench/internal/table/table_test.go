package table

import "testing"

func TestFormats(t *testing.T) {
	tab := Table{Title: "Times", Header: []string{"input", "s"}}
	if got := tab.Markdown(); got != "" {
		t.Errorf("no rows gave %q", got)
	}
	tab.Add("a|b", "1.5")
	if got, want := tab.Markdown(), "## Times\n\n| input | s |\n|---|---|\n| a\\|b | 1.5 |\n\n"; got != want {
		t.Errorf("Markdown %q, want %q", got, want)
	}
	if got, want := tab.TSV(), "input\ts\na|b\t1.5\n"; got != want {
		t.Errorf("TSV %q, want %q", got, want)
	}
}
