package main

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/slcp/slcp/internal/disk/frame"
)

// version is set by the linker.
var version string

// app is what all commands share.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	quiet          bool
	profile, trace recording
	started        bool        // the command line has been accepted
	resumable      atomic.Bool // the command keeps checkpoints
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "slcp",
		Short: "Index genome collections: a run-length compressed suffix array and its LCP array",
		Long: `slcp builds a run-length compressed suffix array (CSA) of a sequence collection, and LCP
information from that alone. A build keeps to a memory budget and resumes if it is stopped.

Results go to standard output, and progress and messages to standard error.
Exit status: 0 success, 1 failure, 2 bad command line, 3 memory budget too small,
130 and 143 stopped by SIGINT and SIGTERM.`,
		Example:       "  slcp build -o genomes.slcp genomes.fa.gz\n  slcp stats genomes.slcp",
		Version:       fmt.Sprintf("%s (index format %d, %s, %s/%s)", buildVersion(), frame.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH),
		SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			if err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups()); err != nil {
				return err
			}
			a.started = true
			return a.startRecordings()
		},
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentFlags().BoolVarP(&a.quiet, "quiet", "q", false, "print only results, warnings and errors")
	root.PersistentFlags().StringVar(&a.profile.path, "cpu-profile", "", "write a CPU profile for go tool pprof to `FILE`")
	root.PersistentFlags().StringVar(&a.trace.path, "trace", "", "write an execution trace for go tool trace to `FILE`")
	cobra.EnableCommandSorting = false
	addGroup(root, "Make or change an index:",
		a.buildCommand(), a.addCommand(), a.removeCommand(), a.subsetCommand(), a.mergeCommand(), a.lcpCommand())
	addGroup(root, "Search it:",
		a.alignCommand(), a.ampliconsCommand(), a.memsCommand(), a.countCommand(), a.locateCommand())
	addGroup(root, "Compare its genomes:",
		a.mumsCommand(), a.markersCommand(), a.uniqueCommand(), a.repeatsCommand(), a.kmersCommand())
	addGroup(root, "See what it holds:",
		a.recordsCommand(), a.extractCommand(), a.statsCommand(), a.verifyCommand(), a.dumpCommand())
	addGroup(root, "Exchange files with other tools:", a.exportCommand(), a.importCommand())
	root.AddCommand(manualCommand())
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  source <(slcp completion bash)"
	}
	return root
}

// addGroup adds commands that the help lists under one title.
func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
