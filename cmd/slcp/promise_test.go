package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/slcp/slcp/internal/testkit/exported"
)

const (
	moduleRoot = "../.."
	// releases holds a file for each release, with a line for each thing that it offered. None is ever edited.
	releases = "testdata/releases"
)

var newRelease = flag.String("release", "", "list what this version offers in "+releases+", under this name")

// TestReleasesKeepWorking holds the promises that exported names, commands, flags and JSON keys
// keep working, and that the stored indexes, which package index opens, are still those released.
func TestReleasesKeepWorking(t *testing.T) {
	if *newRelease != "" {
		recordRelease(t, filepath.Join(releases, *newRelease+".txt"))
	}
	lists, err := filepath.Glob(filepath.Join(releases, "*.txt"))
	if err != nil || len(lists) == 0 {
		t.Fatalf("no release is listed (%v)", err)
	}
	for _, list := range lists {
		text, err := os.ReadFile(list)
		if err != nil {
			t.Fatal(err)
		}
		promised := strings.Split(strings.TrimSpace(string(text)), "\n")
		now := offered(t, promised)
		for _, line := range promised {
			if !slices.Contains(now, line) {
				t.Errorf("%s promises what is gone or changed: %s", list, line)
			}
		}
	}
}

func recordRelease(t *testing.T, path string) {
	text := strings.Join(offered(t, nil), "\n") + "\n"
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		t.Fatal(err)
	}
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Close()); err != nil {
		t.Fatal(err)
	}
}

// offered lists what this version offers, in the terms of an earlier list if there is one.
func offered(t *testing.T, earlier []string) []string {
	names, err := exported.List(moduleRoot, earlier)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(commandLines(new(app).rootCommand()), jsonKeys(t), storedIndexes(t), names)
}

func commandLines(command *cobra.Command) []string {
	command.InitDefaultHelpFlag()
	command.InitDefaultVersionFlag()
	lines := []string{"command " + command.CommandPath()}
	describe := func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("flag %s --%s %s", command.CommandPath(), f.Name, f.Value.Type()))
		if f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("flag %s -%s is --%s", command.CommandPath(), f.Shorthand, f.Name))
		}
	}
	command.LocalFlags().VisitAll(describe)
	command.InheritedFlags().VisitAll(describe)
	for _, child := range command.Commands() {
		lines = append(lines, commandLines(child)...)
	}
	return lines
}

// jsonKeys lists the keys that stats prints for an index with every kind of file.
func jsonKeys(t *testing.T) []string {
	out, err := exec.Command("slcp", "stats", "--json", filepath.Join(moduleRoot, "index/testdata/v1")).Output()
	var document any
	if err := errors.Join(err, json.Unmarshal(out, &document)); err != nil {
		t.Fatal(err)
	}
	lines := keysUnder("json stats ", document)
	slices.Sort(lines)
	return slices.Compact(lines)
}

func keysUnder(path string, value any) (lines []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			lines = append(lines, keysUnder(path+"."+key, member)...)
		}
	case []any:
		for _, element := range value {
			lines = append(lines, keysUnder(path+"[]", element)...)
		}
	default:
		lines = append(lines, fmt.Sprintf("%s %T", path, value))
	}
	return lines
}

// storedIndexes lists the digests of the indexes that releases wrote, and of their text.
func storedIndexes(t *testing.T) (lines []string) {
	root := os.DirFS(moduleRoot)
	files, _ := fs.Glob(root, "index/testdata/v*/*") // both patterns are sound
	texts, _ := fs.Glob(root, "index/testdata/v*.txt")
	for _, path := range slices.Concat(texts, files) {
		data, err := fs.ReadFile(root, path)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, fmt.Sprintf("sha256 %s %x", path, sha256.Sum256(data)))
	}
	return lines
}
