package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestImportsPointDown holds the code to the table of packages in docs/architecture.md.
func TestImportsPointDown(t *testing.T) {
	rows := packageRows(t)
	rowOf := func(folder string) int {
		for ; folder != "."; folder = path.Dir(folder) {
			if row, ok := rows[folder]; ok {
				return row
			}
		}
		return -1
	}
	list := exec.Command("go", "list", "-f", `{{.Module.Path}} {{.ImportPath}} {{join .Imports " "}}`, "./...")
	list.Dir = moduleRoot
	out, err := list.Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("no package is listed (%v)", err)
	}
	for line := range strings.Lines(string(out)) {
		fields := strings.Fields(line)
		module := fields[0] + "/"
		importer := strings.TrimPrefix(fields[1], module)
		if rowOf(importer) < 0 {
			t.Errorf("%s is not in the table", importer)
		}
		for _, imported := range fields[2:] {
			imported, ours := strings.CutPrefix(imported, module)
			if ours && rowOf(imported) < rowOf(importer) {
				t.Errorf("%s imports %s, which is above it in the table", importer, imported)
			}
		}
	}
}

// What the command computes, a program can too, as long as the command has no way round package index.
func TestTheCommandComputesThroughTheLibrary(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{join .Imports "\n"}}`, ".").Output()
	if err != nil || !strings.Contains(string(out), "/slcp/index\n") {
		t.Fatalf("the command imports %s (%v)", out, err)
	}
	engines := regexp.MustCompile(`(?m)/internal/(analysis/(kmers|unique|repeats|mums|interval|export)|query/(search|smem|verify))$`)
	if found := engines.FindAllString(string(out), -1); found != nil {
		t.Errorf("the command imports %v", found)
	}
}

// packageRows returns the row of each folder that the table names.
func packageRows(t *testing.T) map[string]int {
	doc, err := os.ReadFile(filepath.Join(moduleRoot, "docs/architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(doc), "\n## Packages\n")
	section, _, _ = strings.Cut(section, "\n## ")
	rows := map[string]int{}
	for row, match := range regexp.MustCompile("(?m)^\\| `(.+?)` \\|").FindAllStringSubmatch(section, -1) {
		if _, err := os.Stat(filepath.Join(moduleRoot, match[1])); err != nil {
			t.Error(err)
		}
		rows[match[1]] = row
	}
	return rows
}

// A later patch release in go.mod would turn away the earlier ones, where Go cannot download it.
func TestEveryPatchReleaseOfGoWillDo(t *testing.T) {
	module, err := os.ReadFile(filepath.Join(moduleRoot, "go.mod"))
	if err != nil {
		t.Fatal(err)
	}
	lines := regexp.MustCompile(`(?m)^(go|toolchain) .*`).FindAllString(string(module), -1)
	if len(lines) != 1 || !strings.HasSuffix(lines[0], ".0") {
		t.Errorf("go.mod asks for %q", lines)
	}
}

// A job.Ledger reserves and releases, and AtMost hands on a part. Arithmetic of its own would escape both.
func TestOnlyALedgerChangesAnAllowance(t *testing.T) {
	edit := regexp.MustCompile(`(?m)^.*(\.Memory [-+*/]=|[eE]nv\.Memory(, [\w.]+)* = ).*$`)
	root := os.DirFS(moduleRoot)
	err := fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || path.Dir(name) == "internal/sys/job" {
			return err
		}
		code, err := fs.ReadFile(root, name)
		if line := edit.Find(code); line != nil {
			t.Errorf("%s: %s", name, line)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
