package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/slcp/slcp/internal/sys/machine"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"slcp": main, "slcp-measured": measuredMain})
}

// measuredMain is main with its peak in bytes as the last word of its messages.
func measuredMain() {
	status := run(os.Args[1:])
	fmt.Fprintln(os.Stderr, machine.PeakMemory())
	os.Exit(status)
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/script", RequireExplicitExec: true})
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, command := range new(app).rootCommand().Commands() {
		if !strings.Contains(command.Example, "slcp "+command.Name()) {
			t.Errorf("%s has none", command.Name())
		}
	}
}

// TestReadme runs the README's slcp commands in order, and compares what each prints with
// its section of testdata/readme.txtar. CI runs its make commands.
func TestReadme(t *testing.T) {
	expected, err := txtar.ParseFile("testdata/readme.txtar")
	if err != nil {
		t.Fatal(err)
	}
	readme, err := os.ReadFile("../../README.md")
	dir := t.TempDir()
	if err := errors.Join(err, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")), os.Mkdir(filepath.Join(dir, "out"), 0o777)); err != nil {
		t.Fatal(err)
	}
	lines := regexp.MustCompile(`(?m)^bin/(slcp .*?)(?: +#.*)?$`).FindAllSubmatch(readme, -1)
	if len(lines) < 5 {
		t.Fatalf("found only %d commands", len(lines))
	}
	for _, line := range lines {
		text := string(line[1])
		var messages strings.Builder
		command := exec.Command("sh", "-c", text)
		command.Dir, command.Stderr = dir, &messages
		got, err := command.Output()
		if err != nil || strings.Contains(messages.String(), "warning") {
			t.Errorf("%s: %v\n%s", text, err, &messages)
		}
		i := slices.IndexFunc(expected.Files, func(f txtar.File) bool { return f.Name == text })
		if i < 0 {
			t.Errorf("testdata/readme.txtar has no section for %s, which prints\n%s", text, got)
		} else if want := expected.Files[i].Data; !bytes.Equal(got, want) {
			t.Errorf("%s prints\n%s\nwant\n%s", text, got, want)
		}
	}
}

func TestSignalsSayHowToResume(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		command := exec.Command("slcp", "build", "-o", filepath.Join(t.TempDir(), "x"), "-")
		_, errIn := command.StdinPipe() // stays open, so the build waits
		log, errLog := command.StderrPipe()
		if err := errors.Join(errIn, errLog, command.Start()); err != nil {
			t.Fatal(err)
		}
		lines := bufio.NewReader(log)
		_, err := lines.ReadString('\n')
		if errors.Join(err, command.Process.Signal(signal)) != nil {
			t.Fatal("the build did not start")
		}
		rest, _ := io.ReadAll(lines) // what is missing shows below
		err = command.Wait()
		if command.ProcessState.ExitCode() != 128+int(signal) || !strings.Contains(string(rest), "again to resume") {
			t.Errorf("%v: %v, %s", signal, err, rest)
		}
	}
}
